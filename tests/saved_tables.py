"""Save rows of cells in each format that `read_table` reads."""

import csv
import zipfile

import openpyxl


def save_csv(folder, rows, sep=","):
    path = folder / "table.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=sep).writerows(rows)
    return path


def save_workbook(folder, rows, **other_sheets):
    path = folder / "table.xlsx"
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for name, other_rows in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in other_rows:
            sheet.append(row)
    book.save(path)
    return path


def save_stata(folder, frame, version=118, **labels):
    path = folder / "table.dta"
    frame.to_stata(path, write_index=False, version=version, value_labels=labels)
    return path


def save_text(folder, text):
    path = folder / "table.txt"
    path.write_bytes(text.encode())
    return path


def edit_sheet(path, old, new):
    """Put into a workbook's XML what Excel writes and openpyxl does not."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    assert old.encode() in parts[sheet]
    parts[sheet] = parts[sheet].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
