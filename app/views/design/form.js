// Plain inputs from a description: fields, or the rows of a table. The server parses and checks what is typed.
// Elements are kept while their shape stays, so that an answer from the server never takes the focus away.
const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties)
  element.append(...children)
  return element
}

export function render({ model, el }) {
  const controls = new Map()
  let shape

  function control(field) {
    const send = (value) => model.send_msg([field.key, value])
    let element
    if (field.type === "button") {
      element = make("button", { onclick: () => send(null) }, field.text ?? field.label)
    } else if (field.type === "select") {
      element = make("select", { onchange: () => send(element.value) }, ...field.options.map(([value, text]) => make("option", { value }, text)))
    } else if (field.type === "checkbox") {
      element = make("input", { type: "checkbox", onchange: () => send(element.checked) })
    } else if (field.type === "range") {
      element = make("input", { type: "range", min: 0, max: field.most, oninput: () => send(element.valueAsNumber) })
      element.onpointerdown = () => (element.busy = true)
      element.onpointerup = element.onblur = () => (element.busy = false)
    } else {
      element = make(field.type === "lines" ? "textarea" : "input", { spellcheck: false, rows: 4 })
      element.oninput = () => (element.busy = true)
      element.onchange = () => ((element.busy = false), send(element.value))
    }
    element.setAttribute("aria-label", field.label)
    element.classList.add(field.type)
    controls.set(field.key, element)
    return element
  }

  function entry(field) {
    if (field.type === "heading") return make("h3", {}, field.label)
    if (field.type === "button") return make("div", { className: field.half ? "half" : "" }, control(field))
    const parts = [make("span", {}, field.label), control(field)]
    return make("label", { className: `${field.half ? "half" : ""} of-${field.type}` }, ...(field.type === "checkbox" ? parts.reverse() : parts))
  }

  function table() {
    const head = make("tr", {}, ...model.headers.map((text) => make("th", {}, text)))
    const rows = model.rows.map((row) => make("tr", {}, ...row.map((field) => make("td", {}, control(field)))))
    return model.rows.length ? [make("div", { className: "scroll" }, make("table", {}, head, ...rows))] : []
  }

  function show() {
    const fields = [...model.fields, ...model.rows.flat()]
    const wanted = JSON.stringify([model.headers, fields.map(({ key, type, label, options, most }) => [key, type, label, options, most])])
    if (wanted !== shape) {
      const focused = [...controls].find(([, element]) => element.matches(":focus"))?.[0]
      shape = wanted
      controls.clear()
      el.replaceChildren(make("div", { className: "fields" }, ...model.fields.map(entry)), ...table())
      controls.get(focused)?.focus()
    }
    for (const field of fields) {
      const element = controls.get(field.key)
      if (!element) continue
      element.disabled = Boolean(field.disabled)
      element.placeholder = field.hint ?? ""
      element.classList.toggle("chosen", field.type === "button" && Boolean(field.value))
      if (field.type === "checkbox") element.checked = field.value
      else if (field.type === "lines") {
        if (element.told !== field.value) element.value = element.told = field.value // a refused list stays, to be mended
      } else if (field.type !== "button" && !element.busy && element.value !== String(field.value)) element.value = field.value
    }
  }

  model.on("version", () => queueMicrotask(show))
  for (const key of ["fields", "rows"]) model.on(key, show)
  show()
}
