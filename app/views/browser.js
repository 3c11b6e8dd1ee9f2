// Tells the server when a frame has been painted, and keeps the address up to date.
export function render({ model }) {
  const painted = () => (model.seen = model.sent)
  model.on("sent", () => requestAnimationFrame(() => setTimeout(painted)))
  model.on("query", () => {
    const theme = new URLSearchParams(location.search).get("theme")
    const query = [model.query, theme && `theme=${encodeURIComponent(theme)}`].filter(Boolean).join("&")
    history.replaceState(history.state, "", location.pathname + (query && `?${query}`))
  })
}
