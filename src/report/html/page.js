// Unpacks a route's charts when it is first opened. They were escaped before they were packed.
document.addEventListener("toggle", async ({ target: card }) => {
  const packed = card.open && card.dataset.packed;
  if (!packed) return;
  delete card.dataset.packed;
  try {
    const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    card.insertAdjacentHTML("beforeend", await new Response(unpacked).text());
  } catch {
    card.insertAdjacentHTML("beforeend", '<p class="problem">This browser is too old to unpack this route.</p>');
  }
}, true);
document.body.classList.add("scripted");

// A finger is wider than a dot, so the nearest one counts. Of two in one place, that is the stop.
function nearestDot({ target, clientX, clientY }) {
  const away = (dot) => {
    const box = dot.getBoundingClientRect();
    return Math.hypot(box.x + box.width / 2 - clientX, box.y + box.height / 2 - clientY) - dot.matches(".chosen");
  };
  const dots = [...(target.closest?.(".chart")?.querySelectorAll(".dots circle") ?? [])];
  return dots.map((dot) => [away(dot), dot]).filter(([distance]) => distance <= 30).sort((a, b) => a[0] - b[0])[0]?.[1];
}

// A numbered marker stands for its own stop, whatever dot lies near it.
function pick(event) {
  const card = event.target.closest?.(".card"), stop = event.target.matches?.("circle.stop") && event.target.dataset.stop;
  const dot = stop ? card.querySelector(`.dots [data-stop="${stop}"]`) : nearestDot(event);
  if (!dot) return;
  card.querySelector(".active")?.classList.remove("active");
  dot.classList.add("active");
  card.querySelector(".picked").textContent = dot.textContent;
}

document.addEventListener("click", ({ target }) => {
  const link = target.closest?.('a[href^="#route-"]');
  if (link) document.querySelector(link.getAttribute("href")).open = true;
  if (!target.matches?.("button.print")) return;
  document.querySelector(".printed")?.classList.remove("printed");
  target.closest(".card").classList.add("printed");
  document.body.classList.add("single");
  print();
});
addEventListener("afterprint", () => document.body.classList.remove("single"));
document.addEventListener("click", pick);
document.addEventListener("pointermove", pick);

const [filter, order, found] = ["filter", "order", "found"].map((id) => document.getElementById(id));
const sections = [...document.querySelectorAll(".section")].map((section) => [section, [...section.lastElementChild.children]]);
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function search() {
  const words = plain(filter.value).split(/\s+/).filter(Boolean);
  let count = 0;
  for (const [section, cards] of sections) {
    const before = count;
    for (const card of cards) {
      const text = plain([...card.firstElementChild.querySelectorAll("strong, small")].map((part) => part.textContent).join(" "));
      card.hidden = !words.every((word) => text.includes(word));
      count += !card.hidden;
    }
    section.hidden = count === before;
    section.open ||= words.length > 0;
  }
  for (const truck of document.querySelectorAll(".week section")) {
    const isNamed = words.every((word) => plain(truck.textContent).includes(word));
    truck.hidden = !isNamed && document.querySelector(truck.firstElementChild.getAttribute("href")).hidden;
  }
  document.body.classList.toggle("filtered", words.length > 0);
  found.textContent = words.length === 0 ? "" : count === 0 ? "No route matches." : `${count} found`;
}

function arrange() {
  const figure = (card) => Number(card.dataset[order.value] ?? -Number.MAX_VALUE);
  for (const [section, cards] of sections) {
    for (const card of [...cards].sort((a, b) => figure(b) - figure(a))) section.lastElementChild.append(card);
  }
}

if (filter) {
  filter.parentElement.hidden = false;
  filter.addEventListener("input", search);
  order.addEventListener("change", arrange);
  // After Back, the browser puts the controls' values in again without an event.
  addEventListener("pageshow", () => setTimeout(() => {
    if (filter.value) search();
    if (order.value) arrange();
  }));
}
