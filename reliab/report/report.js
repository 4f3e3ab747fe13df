for (const figure of document.querySelectorAll(".diagram")) {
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
