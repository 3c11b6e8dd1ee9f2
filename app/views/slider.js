// A range input beside a text box. The server parses and checks what is typed.
const STEPS = 1000

export function render({ model, el }) {
  el.innerHTML = `
    <label><span class="name"></span><input type="text" inputmode="decimal" spellcheck="false"></label>
    <input type="range" min="0" max="${STEPS}" step="5">
    <div class="help"></div>`
  const [name, box, range, help] = [".name", "[type=text]", "[type=range]", ".help"].map((s) => el.querySelector(s))
  const scaled = (value) => (model.log ? Math.log10(value) : value)
  let dragging = false
  let typing = false

  function show() {
    const rounded = Number((model.value / model.size).toPrecision(6))
    const plain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7)
    name.textContent = model.label
    range.setAttribute("aria-label", `${model.label} slider`)
    help.textContent = model.fault || model.help
    help.classList.toggle("fault", Boolean(model.fault))
    box.disabled = range.disabled = model.disabled
    if (!typing) box.value = plain ? rounded.toLocaleString("en-US", { maximumFractionDigits: 9 }) : rounded.toExponential().replace("e+", "e")
    if (!dragging) {
      const position = (scaled(model.value) - scaled(model.low)) / (scaled(model.high) - scaled(model.low))
      range.value = Number.isFinite(position) ? position * STEPS : 0
    }
  }

  range.addEventListener("input", () => {
    const at = scaled(model.low) + (range.value / STEPS) * (scaled(model.high) - scaled(model.low))
    const value = model.log ? 10 ** at : at
    model.value = model.whole ? Math.round(value) : Number(value.toPrecision(3))
  })
  range.addEventListener("pointerdown", () => (dragging = true))
  for (const end of ["pointerup", "pointercancel", "blur"]) range.addEventListener(end, () => (dragging = false))
  box.addEventListener("input", () => (typing = true))
  function commit() {
    typing = false
    model.send_msg(box.value)
  }
  box.addEventListener("change", commit)
  // JupyterLab takes Enter for itself before the box would change, but leaves its release alone.
  box.addEventListener("keyup", (event) => event.key === "Enter" && typing && commit())
  box.dataset.lmSuppressShortcuts = true
  for (const key of ["value", "size", "low", "high", "label", "help", "fault", "disabled"]) model.on(key, show)
  show()
}
