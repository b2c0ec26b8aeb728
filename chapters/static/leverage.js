// A straight-line fit whose points can be dragged. tests/test_site.py checks it against jacklib.
(() => {
  const root = document.getElementById("leverage-explorer");
  const { points: start, colours } = JSON.parse(root.dataset.setup);
  const [WIDTH, HEIGHT, MARGIN] = [600, 340, 34];
  const RANGE = { x: [-10, 20], y: [-10, 22] };
  let points = structuredClone(start);
  let chosen = 0;

  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const clamp = (value, [low, high]) => Math.min(high, Math.max(low, value));

  function fit() {
    const n = points.length;
    const [xBar, yBar] = [0, 1].map((axis) => sum(points.map((point) => point[axis])) / n);
    const sxx = sum(points.map(([x]) => (x - xBar) ** 2));
    const pull = points.map(([x]) => (x - xBar) / sxx);
    const slope = sum(points.map(([, y], i) => pull[i] * y));
    const line = (x) => yBar + slope * (x - xBar);
    const r = points.map(([x, y]) => y - line(x));
    const w = pull.map((b) => 1 / n + b * b * sxx);
    const sandwich = (power) => sum(r.map((ri, i) => (pull[i] * ri) ** 2 / (1 - w[i]) ** power));
    const totalStep = sum(r.map((ri, i) => (pull[i] * ri) / (1 - w[i])));
    const variances = {
      classical: sum(r.map((ri) => ri * ri)) / (n - 2) / sxx,
      HC0: sandwich(0),
      HC1: (n / (n - 2)) * sandwich(0),
      HC2: sandwich(1),
      HC3: sandwich(2),
      jackknife: ((n - 1) / n) * (sandwich(2) - totalStep ** 2 / n),
    };
    return { slope, line, w, variances };
  }

  const across = (x) => MARGIN + ((x - RANGE.x[0]) / (RANGE.x[1] - RANGE.x[0])) * (WIDTH - 2 * MARGIN);
  const down = (y) => HEIGHT - MARGIN - ((y - RANGE.y[0]) / (RANGE.y[1] - RANGE.y[0])) * (HEIGHT - 1.3 * MARGIN);
  const ticks = [-10, 0, 10, 20];

  root.innerHTML = `
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="group" aria-label="Ten movable points and their least-squares line">
      <path class="axes" d="M${MARGIN} ${down(RANGE.y[1])}V${HEIGHT - MARGIN}H${WIDTH - MARGIN}"/>
      ${ticks.map((t) => `<text x="${across(t)}" y="${HEIGHT - 12}" text-anchor="middle">${t}</text>
        <text x="${MARGIN - 5}" y="${down(t) + 4}" text-anchor="end">${t}</text>`).join("").replaceAll(">-", ">−")}
      <line class="fitted"/>
      ${points.map((_, i) => `<circle tabindex="0" aria-label="Point ${i + 1}; move it with the arrow keys"/>`).join("")}
    </svg>
    <p aria-live="polite">Point <output name="point"></output> has leverage <output name="leverage"></output>.
      The slope is <output name="slope"></output>, with these standard errors:</p>
    <div class="bars">${colours.map(([kind, colour]) => `<span>${kind}</span><output name="${kind}"></output>
      <span><span class="bar" data-kind="${kind}" style="background:${colour}"></span></span>`).join("")}</div>
    <button type="button" class="btn btn-sm btn-outline-secondary">Reset</button>`;
  const svg = root.querySelector("svg");
  const circles = [...root.querySelectorAll("circle")];

  function show(name, value, digits) {
    const output = root.querySelector(`output[name="${name}"]`);
    output.dataset.value = value;
    output.textContent = Number.isFinite(value) ? value.toFixed(digits).replace("-", "−") : "undefined";
  }

  function place(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value || 0);
  }

  function draw() {
    const { slope, line, w, variances } = fit();
    const [left, right] = RANGE.x;
    place(root.querySelector(".fitted"), { x1: across(left), y1: down(line(left)), x2: across(right), y2: down(line(right)) });
    circles.forEach((circle, i) => {
      place(circle, { cx: across(points[i][0]), cy: down(points[i][1]), r: 4 + 11 * Math.sqrt(w[i] || 0) });
      circle.classList.toggle("chosen", i === chosen);
    });
    show("point", chosen + 1, 0);
    show("leverage", w[chosen], 2);
    show("slope", slope, 3);
    const errors = Object.entries(variances).map(([kind, variance]) => [kind, Math.sqrt(variance)]);
    const longest = Math.max(0.3, ...errors.map(([, error]) => error || 0));
    for (const [kind, error] of errors) {
      show(kind, error, 3);
      root.querySelector(`.bar[data-kind="${kind}"]`).style.width = `${(100 * error) / longest || 0}%`;
    }
    root.dataset.points = JSON.stringify(points);
  }

  function move(i, x, y) {
    chosen = i;
    points[i] = [clamp(x, RANGE.x), clamp(y, RANGE.y)];
    draw();
  }

  circles.forEach((circle, i) => {
    circle.addEventListener("focus", () => move(i, ...points[i]));
    circle.addEventListener("pointerdown", (event) => circle.setPointerCapture(event.pointerId));
    circle.addEventListener("pointermove", (event) => {
      if (!circle.hasPointerCapture(event.pointerId)) return;
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      move(i, (at.x - across(0)) / (across(1) - across(0)), (at.y - down(0)) / (down(1) - down(0)));
    });
    circle.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
      if (!step) return;
      event.preventDefault();
      event.stopPropagation(); // the theme turns the page on the same keys
      move(i, points[i][0] + step[0] / 2, points[i][1] + step[1] / 2);
    });
  });
  root.querySelector("button").addEventListener("click", () => {
    points = structuredClone(start);
    draw();
  });
  draw();
})();
