// Unpacks a route's charts when it is first opened. They were escaped before they were packed.
document.addEventListener("toggle", async ({ target: card }) => {
  const packed = card.open && card.dataset.packed;
  if (!packed) return;
  delete card.dataset.packed;
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  card.insertAdjacentHTML("beforeend", await new Response(unpacked).text());
}, true);

const filter = document.getElementById("filter");
filter.hidden = false;
filter.addEventListener("input", () => {
  const wanted = filter.value.toLowerCase();
  for (const name of document.querySelectorAll("summary strong")) {
    name.closest("details").hidden = !name.textContent.toLowerCase().includes(wanted);
  }
});
