const slides = [...document.querySelectorAll("section")];
const moves = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, Enter: 1, End: Infinity,
                ArrowLeft: -1, ArrowUp: -1, PageUp: -1, Backspace: -1, Home: -Infinity };
let shown = 0;

function show(number) {
  shown = Math.max(Math.min(number, slides.length - 1), 0);
  slides.forEach((slide, each) => { slide.hidden = each !== shown; });
  history.replaceState(null, "", "#" + (shown + 1));
}

addEventListener("keydown", event => {
  if (event.key in moves && !event.altKey) {
    event.preventDefault();
    show(shown + moves[event.key]);
  }
});
addEventListener("click", event => { if (!event.target.closest("a")) show(shown + 1); });
show((parseInt(location.hash.slice(1)) || 1) - 1);
