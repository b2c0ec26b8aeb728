// What the interactive figures share. jacklib/book/interactive.py places them, and
// tests/book/test_interactive.py checks their numbers against jacklib.
// These are classic scripts, because a browser refuses modules on a page opened from disk.
window.Figures ??= (() => {
  // In a notebook this script is inline, and the styles are there already.
  const address = document.currentScript.src;
  const styled = address && new Promise((resolve) => {
    const href = new URL("interactive.css", address);
    document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href, onload: resolve }));
  });

  const REACH = 24; // pixels from a point within which a finger picks it

  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const mean = (values) => sum(values) / values.length;
  const clamp = (value, [low, high]) => Math.min(high, Math.max(low, value));
  const escape = (text) => String(text).replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);

  /** The least-squares line, and the standard error of its slope by each method. */
  function fitLine(x, y) {
    const n = x.length;
    const [xBar, yBar] = [mean(x), mean(y)];
    const flat = x.every((xi) => xi === x[0]);
    const sxx = flat ? NaN : sum(x.map((xi) => (xi - xBar) ** 2));
    const pull = x.map((xi) => (xi - xBar) / sxx);
    const slope = sum(y.map((yi, i) => pull[i] * (yi - yBar)));
    const at = (place) => yBar + slope * (place - xBar);
    const r = y.map((yi, i) => yi - at(x[i]));
    const w = pull.map((b) => 1 / n + b * b * sxx);
    const room = w.map((wi) => (1 - wi < 1e-12 ? NaN : 1 - wi));
    const sandwich = (power) => sum(r.map((ri, i) => (pull[i] * ri) ** 2 / room[i] ** power));
    const totalStep = () => sum(r.map((ri, i) => (pull[i] * ri) / room[i]));
    const variance = {
      classical: () => sum(r.map((ri) => ri * ri)) / (n - 2) / sxx,
      HC0: () => sandwich(0),
      HC1: () => (n / (n - 2)) * sandwich(0),
      HC2: () => sandwich(1),
      HC3: () => sandwich(2),
      jackknife: () => ((n - 1) / n) * (sandwich(2) - totalStep() ** 2 / n),
    };
    return { slope, at, r, w, standardError: (kind) => Math.sqrt(variance[kind]()) };
  }

  /** Uniform numbers on (0, 1), from a counter passed through MurmurHash3's final mix. */
  function uniforms(seed) {
    let counter = seed;
    return () => {
      let bits = (counter = (counter + 0x9e3779b9) | 0);
      bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
      bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
      return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
    };
  }

  /** A number, rounded at the decimal place of `unit`, so that data in any units read well. */
  function format(value, unit) {
    if (!Number.isFinite(value)) return "undefined";
    const digits = -Math.floor(Math.log10(unit) + 1e-9);
    const places = clamp(digits, [0, 6]);
    const style = digits > 6 || digits < -5
      ? { notation: digits > 0 ? "scientific" : "compact", maximumSignificantDigits: 4 }
      : { minimumFractionDigits: places, maximumFractionDigits: places };
    const rounded = Math.abs(value) < 10 ** -Math.max(digits, 0) / 2 ? 0 : value;
    if (rounded === 0 && style.notation) return "0";
    return rounded.toLocaleString("en", style).replaceAll("-", "−");
  }

  /** Fill the <output> of this name. */
  function show(root, name, value, unit) {
    const output = root.querySelector(`output[name="${name}"]`);
    output.dataset.value = value;
    output.textContent = format(value, unit);
  }

  const readout = (name, label, swatch = "") =>
    `<div><span>${swatch && `<i class="swatch ${swatch}"></i>`}${label}</span>
      <output name="${name}" aria-live="off"></output></div>`;

  /** An SVG element, or nothing if a coordinate is undefined. */
  function shape(tag, attributes, text = "") {
    if (Object.values(attributes).some(Number.isNaN)) return "";
    const list = Object.entries(attributes).map(([name, value]) => `${name}="${escape(value)}"`);
    return `<${tag} ${list.join(" ")}>${escape(text)}</${tag}>`;
  }
  const segment = (look, x1, y1, x2, y2) => shape("line", { class: look, x1, y1, x2, y2 });
  const dot = (look, cx, cy, r) => shape("circle", { class: look, cx, cy, r });
  const words = (look, x, y, text) => shape("text", { class: look, x, y }, text);

  function ticks([low, high], most) {
    const rough = (high - low) / Math.max(most, 2);
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
    const [first, last] = [Math.ceil(low / step), Math.floor(high / step)];
    const values = Array.from({ length: last - first + 1 }, (_, j) => (first + j) * step);
    return values.map((value) => [value, format(value, step)]);
  }

  function scale([low, high], [from, to]) {
    const pixel = (value) => from + ((value - low) / (high - low)) * (to - from);
    pixel.invert = (place) => low + ((place - from) / (to - from)) * (high - low);
    return pixel;
  }

  /** Size an <svg> to the page, one unit to a pixel so that text never shrinks, and give its axes. */
  function frame(svg, { height, x, xLabel, y, yLabel, left = 12 }) {
    const width = svg.getBoundingClientRect().width;
    svg.setAttribute("height", height);
    const [top, bottom, right] = [8, height - 42, width - 12];
    const yTicks = y ? ticks(y, (bottom - top) / 34) : [];
    if (y) left = 28 + 7.5 * Math.max(...yTicks.map(([, text]) => text.length));
    const [X, Y] = [scale(x, [left, right]), scale(y ?? [0, 1], [bottom, top])];
    const xTicks = ticks(x, Math.max(4, (right - left) / 70));
    const axes = [
      segment("axis", left, bottom, right, bottom),
      ...xTicks.map(([value, text]) =>
        segment("axis", X(value), bottom, X(value), bottom + 4) + words("tick", X(value), bottom + 18, text)),
      ...yTicks.map(([value, text]) =>
        segment("grid", left, Y(value), right, Y(value)) + words("tick end", left - 6, Y(value) + 4, text)),
      words("axis-label", (left + right) / 2, height - 5, xLabel),
      y ? shape("text", { class: "axis-label", transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, yLabel) : "",
    ].join("");
    const box = [left, top, right - left, bottom - top];
    const clip = (marks) =>
      `<svg x="${left}" y="${top}" width="${box[2]}" height="${box[3]}" viewBox="${box.join(" ")}">${marks}</svg>`;
    return { X, Y, axes, clip, left, right, top, bottom };
  }

  function pointer(svg, { clientX, clientY }) {
    const box = svg.getBoundingClientRect();
    return [clientX - box.left, clientY - box.top];
  }

  /** The index of the place nearest to the pointer, or −1 if none is within reach. */
  function nearest(places, [x, y]) {
    const distances = places.map(([px, py]) => Math.hypot(px - x, py - y));
    const least = Math.min(...distances);
    return least <= REACH ? distances.indexOf(least) : -1;
  }

  function onKeys(element, actions) {
    element.addEventListener("keydown", (event) => {
      if (!(event.key in actions) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      actions[event.key](event);
    });
  }

  /** Start every figure of this kind. `build(root, setup)` returns the function that draws it. */
  async function define(kind, build) {
    if (document.readyState === "loading") {
      await new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
    }
    await styled;
    for (const root of document.querySelectorAll(`.live-figure[data-kind="${kind}"]:empty`)) {
      const draw = build(root, JSON.parse(root.dataset.setup));
      root.closest("figure")?.classList.add("is-live");
      // The theme turns the page on the arrow keys.
      root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
      let drawnAt = 0;
      const fitToPage = () => {
        if (!root.clientWidth || root.clientWidth === drawnAt) return;
        drawnAt = root.clientWidth;
        draw();
      };
      fitToPage();
      new ResizeObserver(() => requestAnimationFrame(fitToPage)).observe(root);
    }
  }

  return {
    sum, mean, clamp, escape, fitLine, uniforms, format, show, readout,
    segment, dot, words, frame, pointer, nearest, onKeys, define,
  };
})();
