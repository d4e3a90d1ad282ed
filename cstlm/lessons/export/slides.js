// Shows one slide at a time, and moves on a key or a click. The URL fragment holds the slide number,
// so that reloading the page keeps its place.
const slides = [...document.querySelectorAll("section")];
const moves = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, Enter: 1, End: Infinity,
                ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Backspace: -1, Home: -Infinity };
let current = 0;

function overflows(slide) {
  return [slide, ...slide.querySelectorAll(".text")].some(
    part => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1);
}

// Makes the type smaller on any slide whose text would not fit.
function fitAll() {
  for (const slide of slides) {
    const wasHidden = slide.hidden;
    slide.hidden = false;
    slide.style.fontSize = "";
    for (let percent = 95; percent >= 50 && overflows(slide); percent -= 5) {
      slide.style.fontSize = percent + "%";
    }
    slide.hidden = wasHidden;
  }
}

function show(number) {
  current = Math.max(Math.min(number, slides.length - 1), 0);
  slides.forEach((slide, index) => { slide.hidden = index !== current; });
  history.replaceState(null, "", "#" + (current + 1));
}

addEventListener("keydown", event => {
  if (event.key in moves && !event.altKey) {
    event.preventDefault();
    show(current + moves[event.key]);
  }
});
addEventListener("click", event => { if (!event.target.closest("a")) show(current + 1); });
addEventListener("resize", fitAll);
fitAll();
show((parseInt(location.hash.slice(1)) || 1) - 1);
