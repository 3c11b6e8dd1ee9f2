// Plain inputs from a description. The server parses and checks what is typed.
// A control is kept for as long as its field is, so an answer from the server never takes the focus or ends a drag.
const NOTCHES = 200 // of a slider
const DRAG_MS = 40 // between two messages of one drag

function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

function place(parent, children) {
  for (const old of [...parent.children]) if (!children.includes(old)) old.remove()
  children.forEach((child, at) => parent.children[at] === child || parent.insertBefore(child, parent.children[at] ?? null))
}

function draggable(range, send) {
  let waiting, isDue
  function flush() {
    waiting = isDue && setTimeout(flush, DRAG_MS)
    if (isDue) send()
    isDue = false
  }
  range.addEventListener("input", () => ((isDue = true), waiting || flush()))
  range.onpointerdown = () => (range.busy = true)
  range.onpointerup = range.onpointercancel = range.onblur = () => (range.busy = false)
  return range
}

function typeable(box, send) {
  const commit = () => ((box.busy = false), send(box.value))
  Object.assign(box, { spellcheck: false, oninput: () => (box.busy = true), onchange: commit })
  // JupyterLab takes Enter for itself before the box would change, but leaves its release alone.
  if (box.type === "text") box.onkeyup = (event) => event.key === "Enter" && box.busy && commit()
  box.dataset.lmSuppressShortcuts = true
  return box
}

// An input under its name. `show` puts the field's value into it.
function labelled(input, show = (field) => input.busy || (input.value = field.value)) {
  const name = make("span")
  function update(field) {
    name.textContent = input.ariaLabel = field.label
    input.disabled = Boolean(field.disabled)
    input.placeholder = field.hint ?? ""
    if (field.colour) input.style.accentColor = field.colour
    show(field)
  }
  return { element: make("label", {}, name, input), update }
}

function pushButton(onclick) {
  const button = make("button", { onclick })
  function update(field) {
    button.textContent = field.text ?? field.label
    button.ariaLabel = field.label
    button.disabled = Boolean(field.disabled)
    button.classList.toggle("chosen", Boolean(field.value))
  }
  return { element: make("div", {}, button), update, hear: () => button.focus() }
}

// Buttons of which one is chosen.
function buttonRow({ options }, send, role, state) {
  const mark = (chosen) => buttons.forEach((button) => (button[state] = String(button.value === chosen)))
  const buttons = options.map(([value, text]) => make("button", { value, onclick: () => (mark(value), send(value)) }, text))
  const element = make("div", { role }, ...buttons)
  return { element, buttons, update: (field) => ((element.ariaLabel = field.label), mark(field.value)) }
}

function written(value) {
  const rounded = Number(value.toPrecision(6))
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e7)
  return isPlain ? rounded.toLocaleString("en-US", { maximumFractionDigits: 9 }) : rounded.toExponential().replace("e+", "e")
}

const encoded = (file) =>
  new Promise((resolve, reject) => {
    const onload = ({ target }) => resolve([file.name, target.result.split("base64,")[1] ?? ""])
    Object.assign(new FileReader(), { onload, onerror: reject }).readAsDataURL(file)
  })

// Each makes the control of one type of field: its `element`, how to `update` it, and what it may `hear` from the server.
const TYPES = {
  heading: ({ label }) => ({ element: make("h3", {}, label) }),
  button: (_, send) => pushButton(() => send(null)),
  text: (_, send) => labelled(typeable(make("input", { type: "text" }), send)),
  choice: (first, send) => buttonRow(first, send, "group", "ariaPressed"),

  note() {
    const element = make("p")
    function update({ label, look }) {
      element.textContent = label
      if (look === "account") element.tabIndex = 0 // it scrolls
    }
    return { element, update }
  },

  lines(_, send) {
    const area = typeable(make("textarea", { rows: 4 }), send)
    return labelled(area, ({ value }) => area.told === value || (area.value = area.told = value)) // a refused list stays, to be mended
  },

  select({ options }, send) {
    const choices = options.map(([value, text]) => make("option", { value }, text))
    return labelled(make("select", { onchange: ({ target }) => send(target.value) }, ...choices))
  },

  checkbox(_, send) {
    const box = make("input", { type: "checkbox", onchange: () => send(box.checked) })
    return labelled(box, ({ value }) => (box.checked = value))
  },

  range({ most }, send) {
    const range = draggable(make("input", { type: "range", min: 0, max: most }), () => send(range.valueAsNumber))
    return labelled(range)
  },

  slider(field, send) {
    let fault = ""
    const scaled = (value) => (field.log ? Math.log10(value) : value)
    function valueOfRange() {
      const at = scaled(field.low) + (range.value / NOTCHES) * (scaled(field.high) - scaled(field.low))
      const value = field.log ? 10 ** at : at
      return field.whole ? Math.round(value) : Number(value.toPrecision(3))
    }
    const range = draggable(make("input", { type: "range", min: 0, max: NOTCHES }), () => send(valueOfRange()))
    const box = typeable(make("input", { type: "text", inputMode: "decimal" }), (text) => ((fault = ""), send(text), explain()))
    const [top, help] = [labelled(box, () => {}), make("p")]
    const explain = () => Object.assign(help, { textContent: fault || field.fault || field.help, className: fault || field.fault ? "fault" : "" })
    function update(next) {
      if (next.value !== field.value) fault = ""
      top.update((field = next))
      Object.assign(range, { ariaLabel: `${field.label} slider`, disabled: Boolean(field.disabled) })
      if (!box.busy && !fault) box.value = written(field.value / field.size)
      if (!range.busy && valueOfRange() !== field.value) {
        const position = (scaled(field.value) - scaled(field.low)) / (scaled(field.high) - scaled(field.low))
        range.value = Number.isFinite(position) ? position * NOTCHES : 0
      }
      range.ariaValueText = box.value
      explain()
    }
    return { element: make("div", {}, top.element, range, help), update, hear: (news) => ((fault = news.fault), explain()) }
  },

  tabs(first, send) {
    const row = buttonRow(first, send, "tablist", "ariaSelected")
    row.buttons.forEach((tab, at) => {
      tab.role = "tab"
      tab.onkeydown = ({ key }) => row.buttons[at + { ArrowRight: 1, ArrowLeft: -1 }[key]]?.focus()
    })
    return row
  },

  fold({ label }, _, draw) {
    const inside = make("div", { className: "fields", hidden: true })
    const toggle = () => (head.ariaExpanded = String(!(inside.hidden = !inside.hidden)))
    const head = make("button", { ariaExpanded: "false", onclick: toggle }, label)
    return { element: make("div", {}, head, inside), update: ({ fields }) => place(inside, fields.map(draw)) }
  },

  download(_, send) {
    function hear({ name, contents }) {
      const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(contents), (letter) => letter.charCodeAt(0))]))
      make("a", { href, download: name }).click()
      setTimeout(() => URL.revokeObjectURL(href), 60000)
    }
    return { ...pushButton(() => send(null)), hear }
  },

  // Past the limit it sends the size alone, since too large a message would cut the connection.
  upload({ label, accept, limit }, send) {
    let files
    async function onchange() {
      const chosen = [...input.files]
      const size = chosen.reduce((sum, file) => sum + file.size, 0)
      files = size > limit ? [] : await Promise.all(chosen.map(encoded))
      if (chosen.length) send({ size, files })
      input.value = "" // so that a mended file of the same name can be chosen again
    }
    const input = make("input", { type: "file", multiple: true, accept, onchange })
    // Once they have opened, they are kept, to be sent again after a lost connection.
    return { element: make("label", {}, label, input), hear: () => (window.sapgUpload = files) }
  },

  link() {
    const told = () => dispatchEvent(new CustomEvent("sapg-notice", { detail: "The link is copied." }))
    const ask = () => prompt("The link", location.href)
    return pushButton(() => (navigator.clipboard ? navigator.clipboard.writeText(location.href).then(told, ask) : ask()))
  },
}

export function render({ model, el }) {
  const [fields, table] = [make("div", { className: "fields" }), make("table")]
  const [scroll, rows] = [make("div", { className: "scroll" }, table), []]
  let controls = new Map()
  let earlier

  function draw(field) {
    const shape = JSON.stringify([field.type, field.options, field.most])
    let control = earlier.get(field.key)
    if (control?.shape !== shape) {
      control = { shape, ...TYPES[field.type](field, (entered) => model.send_msg([field.key, entered]), draw) }
    }
    controls.set(field.key, control)
    control.element.className = `of-${field.type} ${field.look ?? ""} ${field.half ? "half" : ""}`
    control.update?.(field)
    return control.element
  }

  function drawRow(cells, at) {
    const [row, tag] = [(rows[at] ??= make("tr")), at ? "td" : "th"]
    const contents = cells.map((cell) => (cell.type ? draw(cell) : cell))
    place(row, contents.map((content) => content.parentNode ?? make(tag, {}, content)))
    return row
  }

  function show() {
    ;[earlier, controls] = [controls, new Map()]
    place(fields, model.fields.map(draw))
    place(table, [model.headers, ...model.rows].map(drawRow))
    place(el, model.rows.length ? [fields, scroll] : [fields])
  }

  model.on(["fields", "headers", "rows", "version"], show)
  model.on("msg:custom", (news) => controls.get(news.key)?.hear?.(news))
  show()
}
