for (const figure of document.querySelectorAll(".overview")) {
  const view = figure.querySelector(".view");
  const picture = view.querySelector("svg");

  // Keeps the point at x, y of the view where it is.
  const zoom = (factor, x = view.clientWidth / 2, y = view.clientHeight / 2) => {
    const before = picture.getBoundingClientRect().width;
    const after = Math.min(Math.max(before * factor, 120), 60000);
    const [left, top] = [view.scrollLeft + x, view.scrollTop + y];
    view.classList.add("zoomed");
    picture.style.width = `${after}px`;
    view.scrollTo((left * after) / before - x, (top * after) / before - y);
  };

  figure.querySelector(".tools").addEventListener("click", ({ target }) => {
    if (target.dataset.zoom === "fit") {
      view.classList.remove("zoomed");
      picture.style.width = "";
    } else if (target.dataset.zoom) {
      zoom(target.dataset.zoom === "in" ? 1.5 : 1 / 1.5);
    }
  });
  view.addEventListener("wheel", (event) => {
    if (event.ctrlKey) {
      event.preventDefault();
      const box = view.getBoundingClientRect();
      zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - box.left, event.clientY - box.top);
    }
  }, { passive: false });
  view.addEventListener("pointermove", (event) => {
    if (event.buttons === 1 && event.pointerType === "mouse") view.scrollBy(-event.movementX, -event.movementY);
  });
}

// Each rounded number has its full value as its title. The two change places.
document.getElementById("digits").addEventListener("change", () => {
  for (const cell of document.querySelectorAll("td.number")) [cell.title, cell.textContent] = [cell.textContent, cell.title];
});

// The search of the diagrams. A whole name finds only that; other text finds every name and label that holds it.
const search = document.getElementById("find");
if (search) {
  const cards = [...document.querySelectorAll(".sheet [data-name]")];
  const labels = new Map(
    [...document.querySelectorAll(".index li")].map((entry) => [entry.firstChild.textContent, entry.querySelector("span")?.textContent]),
  );
  let found = [];
  let current = 0;

  const show = (position) => {
    current = found.length ? position % found.length : 0;
    found[current]?.scrollIntoView({ block: "center" });
    const count = found.length ? `${current + 1} of ${found.length}; Enter for the next` : "Not found";
    document.getElementById("found").textContent = search.value.trim() ? count : "";
  };
  const find = () => {
    const text = search.value.trim();
    const holdsText = ({ dataset: { name } }) => `${name} ${labels.get(name) ?? ""}`.toLowerCase().includes(text.toLowerCase());
    for (const card of found) card.classList.remove("found");
    found = cards.filter((card) => card.dataset.name === text);
    if (text && !found.length) found = cards.filter(holdsText);
    for (const card of found) card.classList.add("found");
  };

  search.addEventListener("input", () => {
    find();
    show(0);
  });
  search.addEventListener("keydown", ({ key }) => key === "Enter" && show(current + 1));

  // A link to a page also marks there the name that it came from.
  document.addEventListener("click", ({ target }) => {
    const link = target.closest("a[href^='#page-']");
    if (!link) return;
    search.value = link.dataset.in ?? link.dataset.out ?? (link.closest("li")?.firstChild ?? link).textContent;
    if (!labels.has(search.value)) search.value = "";
    find();
    document.getElementById("found").textContent = "";
  });
}
