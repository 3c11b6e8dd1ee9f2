// The large picture, as SVG. It projects, turns, snaps and explains by itself, and sends only finished gestures.
const LOAD = "#D55E00"
const make = (tag, attributes = {}, ...children) => {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])
const path = (points, closed) => `M${points.map((p) => p.map((v) => v.toFixed(1))).join("L")}${closed ? "Z" : ""}`

export function render({ model, el }) {
  const [still, live] = [make("g"), make("g", { "pointer-events": "none" })]
  const svg = make("svg", { role: "img", "aria-label": "The truss", tabindex: 0 }, still, live)
  const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true })
  el.replaceChildren(svg, tip)
  let [turn, lift] = [0.52, 0.31]
  let scale, centre, pressed
  let corners = []

  const flat = ([x, y, z]) => {
    if (z === undefined) return [x, -y]
    const depth = y * Math.cos(turn) - x * Math.sin(turn)
    return [x * Math.cos(turn) + y * Math.sin(turn), -depth * Math.sin(lift) - z * Math.cos(lift)]
  }
  const place = (svg.place = (point) => flat(point).map((v, axis) => centre[axis] + scale * v))
  const isDrawing = () => ["outline", "hole"].includes(model.tool)
  const pointer = (event) => {
    const box = svg.getBoundingClientRect()
    return [event.clientX - box.left, event.clientY - box.top]
  }

  function snapped(at) {
    const { ground, step } = model.scene
    const node = ground.reduce((best, point) => (distance(place(point), at) < distance(place(best), at) ? point : best))
    if (!isDrawing()) return distance(place(node), at) < 40 ? node : undefined
    if (distance(place(node), at) < 9) return node
    return at.map((v, axis) => Number((Math.round(((v - centre[axis]) / scale / step) * (axis ? -1 : 1)) * step).toPrecision(12)))
  }

  function arrow(from, vector, length, both) {
    const size = Math.hypot(...vector)
    if (size < 1e-9) return ""
    const [dx, dy] = vector.map((v) => v / size)
    const head = (sign) => {
      const tip = [from[0] + sign * dx * length, from[1] + sign * dy * length]
      const barb = (side) => [tip[0] - sign * 8 * dx + side * 4 * dy, tip[1] - sign * 8 * dy - side * 4 * dx]
      return path([from, tip]) + path([barb(1), tip, barb(-1)])
    }
    return head(1) + (both ? head(-1) : "")
  }

  function load({ at, arrows, both, weight, label, text }) {
    const [length, points] = [(at.length > 1 ? 18 : 26) + 24 * weight, at.map(place)]
    const vectors = arrows.map(flat)
    const reach = Math.max(...arrows.map((vector) => Math.hypot(...vector)))
    const d = points.flatMap((p) => vectors.map((v) => arrow(p, v, Math.max(14, (length * Math.hypot(...v)) / reach), both)))
    const longest = vectors.reduce((a, b) => (Math.hypot(...b) > Math.hypot(...a) ? b : a))
    const last = longest.map((v) => (v * (length + 11)) / (Math.hypot(...longest) || 1))
    const [x, y] = points[points.length >> 1].map((v, axis) => v + last[axis])
    const anchor = last[0] > 12 ? "start" : last[0] < -12 ? "end" : "middle"
    const words = make("text", { x, y: y + 4, fill: LOAD, "text-anchor": anchor, class: "label" }, label)
    return make("g", { "data-tip": text }, make("path", { d: d.join(""), stroke: LOAD, "stroke-width": 1.8, fill: "none" }), words)
  }

  function support({ at, facing, pin, text }) {
    const [[x, y], [dx, dy]] = [place(at), flat(facing)]
    const transform = `translate(${x} ${y}) rotate(${(Math.atan2(dx, -dy) * 180) / Math.PI})`
    return make("path", { d: `M0 0l-7 12h14z${pin ? "" : "m-9 16h18"}`, transform, class: pin ? "support pin" : "support", "data-tip": text })
  }

  function brace(at) {
    const [x, y] = place(at)
    const square = { x: x - 6.5, y: y - 6.5, width: 13, height: 13, stroke: model.scene.brace_colour }
    return make("rect", { ...square, class: "brace", "data-tip": "braced out of the plane" })
  }

  function draw() {
    const scene = model.scene
    if (!scene.ground || !svg.clientWidth) return
    const size = [svg.clientWidth, svg.clientHeight]
    const bounds = [0, 1].map((axis) => scene.ground.map((p) => flat(p)[axis])).map((v) => [Math.min(...v), Math.max(...v)])
    const margin = size.map((side) => (model.tool === "outline" ? side / 2.4 : Math.min(side / 2.8, 140)))
    scale = Math.min(...bounds.map(([low, high], axis) => (size[axis] - margin[axis]) / (high - low || 1e-9)))
    centre = bounds.map(([low, high], axis) => size[axis] / 2 - (scale * (low + high)) / 2 - 14 * axis)
    const nodes = scene.nodes.map(place)
    const dot = (radius, kind) => (point) => make("circle", { cx: place(point)[0], cy: place(point)[1], r: radius, class: kind })
    const bars = scene.bars.map(([i, j, width, colour, text]) =>
      make("path", { d: path([nodes[i], nodes[j]]), stroke: colour, "stroke-width": width, class: "bar", "data-tip": text }),
    )
    const reaches = scene.bars.map(([i, j, , , text]) => make("path", { d: path([nodes[i], nodes[j]]), class: "reach", "data-tip": text }))
    still.replaceChildren(
      make("path", { d: scene.rings.map((ring) => path(ring.map(place), true)).join(""), class: "domain" }),
      make("path", { d: scene.faint.map(([i, j]) => path([place(scene.ground[i]), place(scene.ground[j])])).join(""), class: "faint" }),
      ...reaches, ...bars,
      ...scene.dots.map((node) => dot(scene.bars.length ? 3.2 : 2.2, scene.bars.length ? "joint" : "dot")(scene.nodes[node])),
      ...(scene.names ?? []).map(([node, name]) => make("text", { x: nodes[node][0] + 6, y: nodes[node][1] - 7, class: "label name" }, name)),
      ...scene.braced.map(brace), ...scene.supports.map(support), ...scene.loads.map(load), ...scene.marked.map(dot(10, "marked")),
    )
    svg.style.cursor = model.tool ? "crosshair" : scene.ground[0].length > 2 ? "grab" : ""
  }

  function finish() {
    if (corners.length > 2) model.send_msg(corners)
    corners = []
    live.replaceChildren()
  }

  function explain(at, text) {
    tip.hidden = !text
    tip.textContent = text ?? ""
    tip.style.left = `${Math.max(0, Math.min(at[0] + 14, svg.clientWidth - tip.offsetWidth))}px`
    tip.style.top = `${at[1] + (at[1] > svg.clientHeight / 2 ? -12 - tip.offsetHeight : 16)}px`
  }

  svg.onpointerdown = (event) => {
    pressed = { at: pointer(event), point: model.tool && snapped(pointer(event)), turn, lift }
    if (!model.tool) explain(pressed.at, event.target.closest("[data-tip]")?.dataset.tip)
  }
  svg.onpointermove = (event) => {
    const at = pointer(event)
    if (pressed && event.buttons && !pressed.point && model.scene.ground[0].length > 2) {
      turn = pressed.turn - (at[0] - pressed.at[0]) / 150
      lift = Math.max(-1.57, Math.min(1.57, pressed.lift + (at[1] - pressed.at[1]) / 150))
      return draw()
    }
    const point = model.tool && snapped(at)
    const trail = [...corners, ...(event.buttons && pressed?.point ? [pressed.point] : []), ...(point ? [point] : [])].map(place)
    live.replaceChildren(...(point ? [make("path", { d: path(trail), class: "trail" }), make("circle", { cx: place(point)[0], cy: place(point)[1], r: 6, class: "trail" })] : []))
    const where = point && point.map((v) => Number((v / model.scene.unit).toPrecision(5))).join(", ")
    explain(at, where || event.target.closest("[data-tip]")?.dataset.tip)
  }
  svg.onpointerup = (event) => {
    const [start, end] = [pressed?.point, model.tool && snapped(pointer(event))]
    pressed = undefined
    if (!start || !end) return
    const same = (a, b) => a && String(a) === String(b)
    live.replaceChildren()
    if (!isDrawing()) model.send_msg(same(start, end) ? [start] : [start, end])
    else if (!corners.length && start[0] !== end[0] && start[1] !== end[1]) model.send_msg([start, [end[0], start[1]], end, [start[0], end[1]]])
    else if (same(corners[0], end) || same(corners.at(-1), end)) finish()
    else corners.push(end)
  }
  svg.onpointerleave = () => (tip.hidden = true)
  svg.onkeydown = (event) => {
    if (event.key === "Escape") corners = []
    if (["Escape", "Enter"].includes(event.key)) finish()
  }
  model.on("tool", () => ((corners = []), live.replaceChildren(), draw()))
  model.on("scene", draw)
  new ResizeObserver(draw).observe(svg)
}
