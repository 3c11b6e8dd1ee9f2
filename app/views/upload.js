// Sends all chosen files in one message, or only their size if that is past the limit.
const encode = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve([file.name, reader.result.split("base64,")[1] ?? ""])
    reader.onerror = reject
    reader.readAsDataURL(file)
  })

export function render({ model, el }) {
  el.innerHTML = `<label>Upload a truss<input type="file" multiple accept=".json,.xlsx,.xls,.ods,.zip,.dxf,.csv,.tsv,.txt"></label>`
  const input = el.querySelector("input")
  let sent
  model.on("msg:custom", () => (window.sapgUpload = sent)) // so that it can be sent again after a lost connection
  input.addEventListener("change", async () => {
    const files = [...input.files]
    const size = files.reduce((sum, file) => sum + file.size, 0)
    sent = size > model.limit ? [] : await Promise.all(files.map(encode))
    if (files.length) model.send_msg({ size, files: sent })
    input.value = "" // so that a mended file of the same name can be chosen again
  })
}
