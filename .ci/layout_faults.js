// Each fault of layout in the open cards, in words.
() => {
  const faults = [], all = (parent, query) => [...parent.querySelectorAll(query)], box = (part) => part.getBoundingClientRect();
  const overlap = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const panel of all(document, ".panel")) if (panel.scrollWidth > panel.clientWidth) faults.push("a panel scrolls sideways");
  for (const axis of all(document, ".axis")) {
    const labels = all(axis, "span"), bars = box(axis.parentElement.querySelector("div"));
    if (Math.abs(box(axis).left - bars.left) > 1 || Math.abs(box(axis).right - bars.right) > 1) faults.push("an axis is not beside its bars");
    labels.slice(1).forEach((label, at) => overlap(box(label), box(labels[at])) && faults.push(`${label.textContent} hides a label`));
    for (const label of axis.closest(".timeline") ? labels : []) {
      if (Math.abs(box(label).left - bars.left - bars.width * parseInt(label.textContent) / 24) > 1) faults.push(`misplaced: ${label.textContent}`);
    }
  }
  for (const row of all(document, ".stops tr")) {
    const cell = (title) => Number(row.querySelector(`[data-title^="${title}"]`)?.textContent.match(/[\d.]+/)?.[0]);
    if (Math.abs(cell("buy") * cell("price") - cell("cost")) > 0.0051) faults.push(`does not multiply: ${row.textContent}`);
    if (row.textContent.includes("fill (0)")) faults.push("a fill has no amount");
  }
  for (const card of all(document, ".card[open]")) {
    if (card.children.length < 2) faults.push("a card opens to nothing");
    for (const part of all(card, "td, svg text").filter((part) => box(part).width > 0)) {
      if (box(part).left < box(card).left || box(part).right > box(card).right) faults.push(`cut off: ${part.textContent}`);
      if (part.tagName === "text" && box(part).height < 10) faults.push(`too small: ${part.textContent}`);
    }
    for (const name of all(card, "td.name")) if (box(name).width < 100) faults.push(`too narrow: ${name.textContent}`);
    for (const figure of all(card, ".chart, .map")) {
      const texts = all(figure, "text, .up, .across");
      texts.forEach((text, at) => texts.slice(0, at).forEach((other) => {
        if (overlap(box(text), box(other))) faults.push(`${text.textContent} hides ${other.textContent}`);
      }));
      if (figure.matches(".chart") && all(figure, ".up, .across").some((title) => !title.textContent)) faults.push("no axis title");
    }
  }
  return faults;
}
