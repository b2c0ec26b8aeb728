// Conveniences for a page that works without them: switches for the folds and the solutions,
// links that unfold what they point to, and displayed formulas that shrink a little to fit.
(() => {
  const article = document.querySelector("article.bd-article");
  if (!article) return;
  const folds = [...article.querySelectorAll("details.fold")];
  const switches = Object.assign(document.createElement("div"), { className: "switches" });
  const SMALLEST = 0.75; // of its size; a formula that needs less scrolls

  function addSwitch(words, onChange) {
    const label = document.createElement("label");
    label.className = "fold-switch";
    label.innerHTML = `<input type="checkbox" role="switch" autocomplete="off"> ${words}`;
    const box = label.firstChild;
    box.addEventListener("change", () => onChange(box.checked));
    switches.append(label);
    return box;
  }

  function addSwitches() {
    article.querySelector("h1").after(switches);
    const box = addSwitch("Show all checks and code", (on) => folds.forEach((fold) => (fold.open = on)));
    article.addEventListener("toggle", () => (box.checked = folds.every((fold) => fold.open)), true);
    if (article.querySelector(".solution")) {
      addSwitch("Leave out the solutions", (on) => article.classList.toggle("hand-out", on));
    }
  }

  function unfoldAround(element) {
    for (let node = element; node; node = node.parentElement) {
      if (node.matches("details")) node.open = true;
      if (node.matches(".toggle-hidden")) node.querySelector(".admonition-title").click();
    }
  }

  function followLink() {
    const target = document.getElementById(location.hash.slice(1));
    if (!target) return;
    const panels = folds.filter((fold) => fold.dataset.openedBy?.split(" ").includes(target.id));
    [target, ...panels].forEach(unfoldAround);
    const shown = (panels.length && target.closest(".proof")) || target;
    shown.scrollIntoView({ behavior: "instant" });
  }

  function fitFormulas(boxes) {
    // All are measured before any is changed, so that the page is laid out once.
    const scales = boxes.map((box) => {
      const formula = box.querySelector("mjx-container > mjx-math");
      const width = formula?.getBoundingClientRect().width / (box.style.getPropertyValue("--fit") || 1);
      const room = formula?.parentElement.clientWidth - 3;
      return width && room > 0 ? Math.max(SMALLEST, Math.min(1, room / width)) : 1;
    });
    boxes.forEach((box, j) => box.style.setProperty("--fit", scales[j].toFixed(3)));
  }

  function keepFormulasFitted() {
    const boxes = [...article.querySelectorAll("div.math")];
    const widths = new Map();
    const observer = new ResizeObserver((entries) => {
      const resized = entries.filter((entry) => widths.get(entry.target) !== entry.contentRect.width);
      resized.forEach((entry) => widths.set(entry.target, entry.contentRect.width));
      requestAnimationFrame(() => fitFormulas(resized.map((entry) => entry.target)));
    });
    fitFormulas(boxes);
    boxes.forEach((box) => observer.observe(box));
  }

  if (folds.length) addSwitches();
  addEventListener("hashchange", followLink);
  addEventListener("load", async () => {
    // Typesetting moves everything below the first formula, so the link is followed after it.
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    keepFormulasFitted();
    if (performance.getEntriesByType("navigation")[0]?.type === "navigate") followLink();
    article.dataset.ready = "";
  });
})();
