// The large picture, as SVG. It projects, turns, snaps and explains by itself, and sends only finished gestures.
const BAND = 24 // pixels, for each of the loads that lie along one line
const make = (tag, attributes = {}, ...children) => {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  element.append(...children)
  return element
}
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])
const same = (a, b) => a && String(a) === String(b)
const nearest = (items, measure) => items.reduce((best, item) => (!best || measure(item) < measure(best) ? item : best), undefined)
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height
const shifted = (point, way, by) => point.map((v, axis) => v + by * way[axis])
// How far from `a` to `b` lies the point of that line which is nearest to `at`, and how far off it is.
function foot(at, a, b) {
  const along = ((at[0] - a[0]) * (b[0] - a[0]) + (at[1] - a[1]) * (b[1] - a[1])) / (distance(a, b) ** 2 || 1)
  const share = Math.max(0, Math.min(1, along))
  return { share, off: distance(at, shifted(a, shifted(b, a, -1), share)) }
}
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

  const members = () => model.contents.bars.map(([i, j]) => [model.contents.nodes[i], model.contents.nodes[j]])
  const sides = () => model.contents.rings.flatMap((ring) => ring.map((corner, at) => [ring.at(at - 1), corner]))
  const near = (points, at, reach) => nearest(points.filter((p) => distance(place(p), at) < reach), (p) => distance(place(p), at))
  const offLine = (at) => (line) => foot(at, ...line.map(place)).off
  const lineAt = (lines, at) => nearest(lines.filter((line) => offLine(at)(line) < 8), offLine(at))

  // A place with round coordinates, or in line with a node. On a member or a side of the outline, it stays on that line.
  function roundPlace(at, lines) {
    const { step } = model.contents
    const point = at.map((v, axis) => Math.round(((v - centre[axis]) / scale / step) * (axis ? -1 : 1)) * step)
    for (const axis of isDrawing() ? [] : [0, 1]) {
      const off = (node) => Math.abs(place(node)[axis] - at[axis])
      point[axis] = nearest(model.contents.ground.filter((node) => off(node) < 5), off)?.[axis] ?? point[axis]
    }
    const [a, b] = lineAt(lines, at) ?? []
    if (a) {
      const axis = Math.abs(b[0] - a[0]) >= Math.abs(b[1] - a[1]) ? 0 : 1
      point[1 - axis] = a[1 - axis] + ((point[axis] - a[axis]) / (b[axis] - a[axis])) * (b[1 - axis] - a[1 - axis])
    }
    return point.map((v) => Number(v.toPrecision(12)))
  }

  function snapped(at) {
    const { ground, anchors } = model.contents
    const known = [...ground, ...anchors]
    if (["select", "erase"].includes(model.tool)) return undefined
    if (model.tool === "move" && !pressed?.point) return near(ground, at, 20)
    if (isDrawing()) return near(known, at, 9) ?? roundPlace(at, [])
    if (!["member", "move"].includes(model.tool) || ground[0].length > 2) return near(known, at, 40)
    const isFixed = (line) => model.tool === "member" || !line.some((end) => same(end, pressed.point))
    return near(known, at, 12) ?? roundPlace(at, [...members().filter(isFixed), ...sides()])
  }

  function arrow(from, vector, length, both) {
    const size = Math.hypot(...vector)
    if (size < 1e-9) return ""
    const [dx, dy] = vector.map((v) => v / size)
    const head = (sign) => {
      const tip = [from[0] + sign * dx * length, from[1] + sign * dy * length]
      const back = Math.min(8, length / 3)
      const barb = (side) => [tip[0] - back * (sign * dx - (side * dy) / 2), tip[1] - back * (sign * dy + (side * dx) / 2)]
      return path([from, tip]) + path([barb(1), tip, barb(-1)])
    }
    return head(1) + (both ? head(-1) : "")
  }

  // A load along a line is a band of arrows outside the truss. Other loads there are stacked beyond it.
  function band({ at, arrows, both, layer }, middle) {
    const [points, [first, last]] = [at.map(place), [at[0], at.at(-1)].map(place)]
    let out = [last[1] - first[1], first[0] - last[0]].map((v) => v / (distance(first, last) || 1))
    const towards = shifted(shifted(first, shifted(last, first, -1), 0.5), middle, -1)
    if (out[0] * towards[0] + out[1] * towards[1] < -1) out = out.map((v) => -v)
    const stations = points.map((p) => shifted(p, out, 18 + BAND * layer))
    const marks = stations.flatMap((p) =>
      arrows.map(flat).map((v) => (both ? arrow(p, v, 11, true) : arrow(shifted(p, v, -9 / (Math.hypot(...v) || 1)), v, 18))),
    )
    const between = stations.slice(1).map((p, index) => shifted(p, shifted(stations[index], p, -1), 0.5))
    const start = layer % between.length
    const angle = Math.abs(out[1]) > 0.6 ? (Math.atan(-out[0] / out[1]) * 180) / Math.PI : 0
    const spots = [...between.slice(start), ...between.slice(0, start)].map((p) => [...p, "middle", angle])
    return { marks, rail: path([stations[0], stations.at(-1)]), spots }
  }

  // In space there is no outside to keep to, so the arrows end at their nodes.
  function smallArrows({ at, arrows, both, layer }) {
    const marks = at.map(place).flatMap((p) =>
      arrows.map(flat).map((v) => (both ? arrow(p, v, 14, true) : arrow(shifted(p, v, -(19 + 15 * layer) / (Math.hypot(...v) || 1)), v, 14))),
    )
    const [x, y] = place(at[0])
    return { marks, rail: "", spots: [0, -14, -28, -42].map((down) => [x - 24, y - 14 + down, "end", 0]) }
  }

  function pointLoad({ at, arrows, both, weight, layer }) {
    const [length, vectors] = [26 + 24 * weight, arrows.map(flat)]
    const reach = Math.max(...arrows.map((vector) => Math.hypot(...vector)))
    const longest = nearest(vectors, (v) => -Math.hypot(...v))
    const way = longest.map((v) => v / (Math.hypot(...longest) || 1))
    const from = shifted(place(at[0]), [way[1], -way[0]], 8 * Math.ceil(layer / 2) * (-1) ** layer)
    const marks = vectors.map((v) => arrow(from, v, Math.max(14, (length * Math.hypot(...v)) / reach), both))
    const [x, y] = shifted(from, way, length + 11)
    const anchor = way[0] > 0.3 ? "start" : way[0] < -0.3 ? "end" : "middle"
    return { marks, rail: "", spots: [0, 14, 28, -14].map((down) => [x, y + down, anchor, 0]) }
  }

  // A label takes the first of its spots that is free. Without one it is left out: pointing at the load tells it.
  function drawLoads(middle) {
    const [taken, labelled] = [[], new Set()]
    for (const each of model.contents.loads) {
      const inSpace = each.at[0].length > 2
      const { marks, rail, spots } = each.at.length === 1 ? pointLoad(each) : inSpace ? smallArrows(each) : band(each, middle)
      const isRepeated = inSpace && labelled.has(each.text.split(",")[0])
      labelled.add(each.text.split(",")[0])
      const words = make("text", { fill: each.colour, class: "label" }, each.label)
      const lines = (d, width) => make("path", { d, stroke: each.colour, "stroke-width": width, fill: "none" })
      still.append(make("g", { "data-tip": each.text, class: "load" }, lines(rail, 0.5), lines(marks.join(""), inSpace && each.at.length > 1 ? 1 : 1.8), words))
      const isPlaced = !isRepeated && spots.some(([x, y, anchor, angle]) => {
        const place = { x, y: y + 4, "text-anchor": anchor, transform: `rotate(${angle} ${x} ${y})` }
        for (const [name, value] of Object.entries(place)) words.setAttribute(name, value)
        const [box, frame] = [words.getBoundingClientRect(), svg.getBoundingClientRect()]
        const isFree = box.left >= frame.left && box.right <= frame.right && !taken.some((other) => overlap(box, other))
        return isFree && taken.push(box)
      })
      if (!isPlaced) words.remove()
    }
  }

  // A node's name goes where it is farthest from its members, and from whatever is drawn outside the truss.
  function nodeName([node, name], nodes, middle) {
    const at = nodes[node]
    const others = model.contents.bars.flatMap(([i, j]) => (i === node ? [nodes[j]] : j === node ? [nodes[i]] : []))
    const isHere = (point) => distance(place(point), at) < 1
    const isLoaded = model.contents.loads.some((each) => each.at.some(isHere))
    const isHeld = model.contents.supports.some((each) => isHere(each.at))
    if (isLoaded) others.push([at[0], at[1] + (at[1] > middle[1] ? 1 : -1)])
    if (isHeld) others.push([at[0] - 1, at[1] + 2], [at[0] + 1, at[1] + 2])
    const angles = others.map((p) => Math.atan2(p[1] - at[1], p[0] - at[0]))
    const ways = Array.from({ length: 16 }, (_, step) => (step * Math.PI) / 8)
    const way = nearest(ways, (each) => Math.max(...angles.map((angle) => Math.cos(each - angle))))
    const [x, y] = shifted(at, [Math.cos(way), Math.sin(way)], 17)
    return make("text", { x, y: y + 4, "text-anchor": "middle", class: "label name" }, name)
  }

  // How a mechanism would move: to and fro, unless the visitor has asked for no motion.
  function moving({ nodes, moved, bars }) {
    const shape = (points) => bars.map(([i, j]) => path([place(points[i]), place(points[j])])).join("")
    const back = nodes.map((node, at) => shifted(node, shifted(node, moved[at], -1), 1))
    const swing = { attributeName: "d", values: [moved, back, moved].map(shape).join(";"), dur: "2.4s", repeatCount: "indefinite" }
    const isCalm = matchMedia("(prefers-reduced-motion)").matches
    return make("path", { d: shape(moved), class: "moving" }, ...(isCalm ? [] : [make("animate", swing)]))
  }

  function support({ at, facing, pin, text }) {
    const [[x, y], [dx, dy]] = [place(at), flat(facing)]
    const transform = `translate(${x} ${y}) rotate(${(Math.atan2(dx, -dy) * 180) / Math.PI})`
    return make("path", { d: `M0 0l-7 12h14z${pin ? "" : "m-9 16h18"}`, transform, class: pin ? "support pin" : "support", "data-tip": text ?? "" })
  }

  function brace(at) {
    const [x, y] = place(at)
    const square = { x: x - 6.5, y: y - 6.5, width: 13, height: 13, stroke: model.contents.brace_colour }
    return make("rect", { ...square, class: "brace", "data-tip": "braced out of the plane" })
  }

  function draw() {
    const contents = model.contents
    if (!contents.ground || !svg.clientWidth) return
    const points = [...contents.ground, ...contents.anchors, ...contents.nodes].map(flat)
    const bounds = [0, 1].map((axis) => points.map((p) => p[axis])).map((v) => [Math.min(...v), Math.max(...v)])
    const bands = Math.min(Math.max(0, ...contents.loads.map(({ at, layer }) => (at.length > 1 ? layer : 0))), 4)
    const room = contents.loads.length && contents.ground[0].length === 2 ? 140 + 1.5 * BAND * bands : 90
    const [across, upwards] = bounds.map(([low, high]) => high - low || 1e-9)
    const isFlat = contents.ground[0].length === 2 && model.tool !== "outline" // then a low truss needs no high picture
    svg.style.maxHeight = isFlat ? `${Math.max(2 * room, ((svg.clientWidth - room) * upwards) / across + room + 40)}px` : ""
    const size = [svg.clientWidth, svg.clientHeight]
    const margin = size.map((side) => (model.tool === "outline" ? side / 2.4 : Math.min(side / 2, room)))
    scale = Math.min(...bounds.map(([low, high], axis) => (size[axis] - margin[axis]) / (high - low || 1e-9)))
    centre = bounds.map(([low, high], axis) => size[axis] / 2 - (scale * (low + high)) / 2 - (bands ? 0 : 14 * axis))
    const nodes = contents.nodes.map(place)
    const dot = (radius, kind) => (point) => make("circle", { cx: place(point)[0], cy: place(point)[1], r: radius, class: kind })
    const middle = [0, 1].map((axis) => centre[axis] + (scale * points.reduce((sum, p) => sum + p[axis], 0)) / points.length)
    const usualLength = contents.bars.map(([i, j]) => distance(nodes[i], nodes[j])).sort((a, b) => a - b)[contents.bars.length >> 1]
    const fineness = Math.min(1, usualLength / (contents.ground[0].length > 2 ? 200 : 60)) // a crowded truss needs finer lines
    const bars = contents.bars.map(([i, j, width, colour, text]) =>
      make("path", { d: path([nodes[i], nodes[j]]), stroke: colour, "stroke-width": Math.max(width * fineness, Math.min(width, 1.5)), class: "bar", "data-tip": text }),
    )
    const reaches = contents.bars.map(([i, j, , , text]) => make("path", { d: path([nodes[i], nodes[j]]), class: "reach", "data-tip": text }))
    still.replaceChildren(
      make("path", { d: contents.rings.map((ring) => path(ring.map(place), true)).join(""), class: "domain" }),
      make("path", { d: contents.faint.map(([i, j]) => path([place(contents.ground[i]), place(contents.ground[j])])).join(""), class: "faint" }),
      ...model.selected.map((ends) => make("path", { d: path([ends[0], ends.at(-1)].map(place)), class: "selected" })),
      ...contents.masses.map(([at, text]) => make("g", { "data-tip": text }, dot(9, "mass")(at))),
      ...reaches, ...bars, ...(contents.moved ? [moving(contents)] : []),
      ...contents.dots.map((node) => dot(contents.bars.length ? 1.6 + 1.6 * fineness : 2.2, contents.bars.length ? "joint" : "dot")(contents.nodes[node])),
      ...(fineness > 0.7 ? contents.names : []).map((named) => nodeName(named, nodes, middle)),
      ...contents.braced.map(brace), ...contents.supports.map(support), ...contents.marked.map(dot(10, "marked")),
    )
    drawLoads(middle)
    svg.style.cursor = model.tool ? "crosshair" : contents.ground[0].length > 2 ? "grab" : ""
  }

  function finish() {
    if (corners.length > 2) model.send_msg({ points: corners })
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
    pressed = undefined
    pressed = { at: pointer(event), point: model.tool && snapped(pointer(event)), turn, lift }
    if (!model.tool) explain(pressed.at, event.target.closest("[data-tip]")?.dataset.tip)
  }
  svg.onpointermove = (event) => {
    const at = pointer(event)
    if (pressed && event.buttons && !pressed.point && model.contents.ground[0].length > 2) {
      turn = pressed.turn - (at[0] - pressed.at[0]) / 150
      lift = Math.max(-1.57, Math.min(1.57, pressed.lift + (at[1] - pressed.at[1]) / 150))
      return draw()
    }
    const point = model.tool && snapped(at)
    const trail = [...corners, ...(event.buttons && pressed?.point ? [pressed.point] : []), ...(point ? [point] : [])].map(place)
    live.replaceChildren(...(point ? [make("path", { d: path(trail), class: "trail" }), make("circle", { cx: place(point)[0], cy: place(point)[1], r: 6, class: "trail" })] : []))
    const where = point && point.map((v) => Number((v / model.contents.unit).toPrecision(5))).join(", ")
    explain(at, where || event.target.closest("[data-tip]")?.dataset.tip)
  }
  svg.onpointerup = (event) => {
    const at = pointer(event)
    const [start, end, isClick] = [pressed?.point, model.tool && snapped(at), pressed && distance(pressed.at, at) < 5]
    const send = (points) => model.send_msg({ points, adds: event.shiftKey })
    pressed = undefined
    if (isClick && ["select", "erase"].includes(model.tool)) {
      const node = model.tool === "select" && near(model.contents.ground, at, 8)
      return send(node ? [node] : (lineAt(members(), at) ?? []))
    }
    if (!start || !end) return
    live.replaceChildren()
    if (!isDrawing()) send(same(start, end) ? [start] : [start, end])
    else if (!corners.length && start[0] !== end[0] && start[1] !== end[1]) send([start, [end[0], start[1]], end, [start[0], end[1]]])
    else if (same(corners[0], end) || same(corners.at(-1), end)) finish()
    else corners.push(end)
  }
  svg.onpointerleave = () => (tip.hidden = true)
  svg.onkeydown = (event) => {
    if (event.key === "Escape") corners = []
    if (["Escape", "Enter"].includes(event.key)) finish()
  }
  model.on("tool", () => ((corners = []), live.replaceChildren(), draw()))
  model.on(["contents", "selected"], draw)
  new ResizeObserver(draw).observe(svg)
}
