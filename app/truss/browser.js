// The page's line to its browser: frames, the address, keys, and what happens when the server goes away.
const STYLE = `position:fixed;z-index:9999;left:50%;top:56px;transform:translateX(-50%);max-width:90vw;padding:10px 16px;
  font:14px sans-serif;color:#fff;border-radius:6px;box-shadow:0 2px 8px #0006`

function notice(words, colour) {
  const element = Object.assign(document.createElement("div"), { textContent: words, role: "alert" })
  element.style.cssText = `${STYLE};background:${colour}`
  return document.body.appendChild(element)
}

// An upload is too large for the address, so it waits here while the page reloads.
function shelf(use) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("sapg-truss")
    opening.onupgradeneeded = () => opening.result.createObjectStore("work")
    opening.onerror = reject
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("work", "readwrite")
      const request = use(transaction.objectStore("work"))
      transaction.oncomplete = () => resolve(request.result)
      transaction.onerror = transaction.onabort = reject
    }
  })
}

// Bokeh gives neither a slider's handle nor a lone check box a name for a screen reader.
function nameControls() {
  for (const view of Bokeh.index.all_views()) {
    const handle = view.slider_el?.querySelector("[role=slider]")
    if (handle) handle.ariaLabel = `${view.model.title} slider`
    if (view.checkbox_el) view.checkbox_el.ariaLabel = view.model.label
  }
}

export function render({ model }) {
  let busy, lost, returning
  const look = document.documentElement.classList
  const acknowledge = () => requestAnimationFrame(() => setTimeout(() => model.send_msg({ seen: model.sent })))
  model.on("sent", acknowledge)
  model.on("sent", () => requestAnimationFrame(nameControls))
  if (model.sent) acknowledge() // the first frame may have come before this ran
  model.on("arrangements", () => requestAnimationFrame(() => busy?.remove()))
  model.on("workspace", () => look.toggle("design", model.workspace === "design"))
  function writeAddress() {
    const query = [model.query, look.contains("dark") && "theme=dark"].filter(Boolean).join("&")
    const isNewPlace = history.state?.place && history.state.place !== model.place
    history[isNewPlace ? "pushState" : "replaceState"]({ place: model.place }, "", location.pathname + (query && `?${query}`))
  }
  // Back and Forward move between the steps, and leave the work as it is. The address and the place change together.
  history.replaceState({ place: model.place }, "")
  model.on(["query", "place"], () => setTimeout(writeAddress))
  addEventListener("popstate", ({ state }) => {
    if (state?.place === model.place) writeAddress()
    else if (state?.place) model.send_msg({ place: state.place })
  })
  addEventListener("sapg-theme", () => {
    writeAddress()
    for (const view of Bokeh.index.all_views()) view.request_repaint?.() // a canvas reads its colours when it paints
  })

  addEventListener("keydown", (event) => {
    const [target, key] = [event.composedPath()[0], event.key.toLowerCase()]
    if (!(event.ctrlKey || event.metaKey) || !"zy".includes(key) || target.matches("textarea, input:not([type]), [type=text]")) return
    event.preventDefault()
    model.send_msg({ step: key === "y" || event.shiftKey ? "redo" : "undo" })
  })
  addEventListener("keydown", (event) => {
    const scenes = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key] // a clicker sends the page keys
    const isTaken = event.altKey || event.composedPath()[0].matches("input:not([type=checkbox]), select, textarea, [role=slider]")
    if (!model.touring || !scenes || isTaken) return
    event.preventDefault()
    model.send_msg({ scenes })
  })
  // A slider that was dragged would keep the keys to itself.
  addEventListener("pointerup", (event) => model.touring && event.composedPath()[0].closest?.("[type=range], [role=slider]")?.blur())
  addEventListener("click", (event) => {
    if (lost || !event.composedPath().some((part) => part.role === "tab" && part.ariaSelected !== "true")) return
    busy?.remove()
    const shown = (busy = notice("Opening…", "#15334a"))
    setTimeout(() => shown.remove(), 10000)
  }, true)
  addEventListener("sapg-notice", (event) => setTimeout((shown) => shown.remove(), 1800, notice(event.detail, "#15334a")))
  addEventListener("beforeunload", (event) => model.has_upload && !returning && event.preventDefault())

  async function comeBack() {
    const probe = document.querySelector("script[src*='bokeh']").src
    while (!(await fetch(probe, { method: "HEAD", cache: "no-store" }).then((answer) => answer.ok, () => false))) {
      await new Promise((go) => setTimeout(go, 1500))
    }
    if (model.has_upload) {
      const key = (sessionStorage.sapgWork = String(Math.random()))
      await shelf((store) => store.put({ files: window.sapgUpload, changes: model.changes, meanings: model.meanings }, key))
    }
    returning = true
    location.reload()
  }
  Bokeh.documents.at(-1).on_event("connection_lost", () => {
    if (lost) return
    for (const part of document.body.children) Object.assign(part.style, { opacity: 0.35, pointerEvents: "none" })
    lost = notice("The server cannot be reached, so these results are out of date. Your work is kept, and returns with it.", "#B3261E")
    setTimeout(comeBack, 1000)
  })
  const uncover = () => document.getElementById("reel-cover").remove()
  if (Bokeh.documents.at(-1).is_idle) uncover()
  else Bokeh.documents.at(-1).idle.connect(uncover)
  // It waits for the first frame: what changes before the page is ready never reaches the browser.
  model.on("sent", () => {
    const key = sessionStorage.sapgWork
    if (!key) return
    delete sessionStorage.sapgWork
    shelf((store) => store.get(key)).then((work) => {
      window.sapgUpload = work.files
      model.send_msg(work)
      shelf((store) => store.delete(key))
    })
  })
}
