// Each fault of layout in the open cards, in words.
() => {
  const faults = [], all = (parent, query) => [...parent.querySelectorAll(query)], box = (part) => part.getBoundingClientRect();
  const overlap = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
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
