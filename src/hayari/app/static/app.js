// Sends what the user changes, and patches in the HTML that comes back.
(() => {
  // One entry travels at a time, and a slider's newer value replaces its waiting one, so no
  // backlog builds up on a slow computer.
  const waiting = [];
  let travelling = true;
  let lastChanged;

  function send(name, value, replaces = false) {
    if (replaces && waiting.at(-1)?.name === name) waiting.pop();
    waiting.push({ name, value });
    lastChanged = name;
    if (!travelling) sendNext();
  }

  function sendNext() {
    travelling = waiting.length > 0;
    if (travelling) Shiny.setInputValue("entry", waiting.shift(), { priority: "event" });
  }

  function sendFile(input, file) {
    if (file.size > Number(input.dataset.limit)) return send("too-large", input.name);
    const reader = new FileReader();
    reader.onload = () => send(input.name, `${file.name}/${reader.result.split(",")[1] ?? ""}`);
    reader.onloadend = () => (input.value = ""); // The same file can then be chosen again.
    reader.readAsDataURL(file);
  }

  function save({ name, content }) {
    const bytes = Uint8Array.from(atob(content), (character) => character.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  // Patching, unlike replacing, keeps the focus, a drag under way, open groups and drawn charts.
  function patchChildren(old, fresh) {
    const [olds, wanted] = [keyed(old), keyed(fresh)];
    for (const [key, node] of olds) if (!wanted.has(key)) node.remove();
    [...wanted].forEach(([key, node], place) => {
      const kept = olds.get(key) ?? node;
      if (old.childNodes[place] !== kept) old.insertBefore(kept, old.childNodes[place] ?? null);
      if (kept !== node) patch(kept, node);
    });
  }

  function keyed(parent) {
    const nodes = new Map();
    const counts = new Map();
    for (const node of [...parent.childNodes]) {
      if (node.nodeType === Node.TEXT_NODE && parent.childElementCount && !node.data.trim()) {
        node.remove();
        continue;
      }
      const kind = [node.nodeName, node.type, node.classList?.[0], node.dataset?.key].join();
      counts.set(kind, (counts.get(kind) ?? 0) + 1);
      nodes.set(kind + counts.get(kind), node);
    }
    return nodes;
  }

  function patch(old, fresh) {
    if (old.nodeType === Node.TEXT_NODE) {
      if (old.data !== fresh.data) old.data = fresh.data;
    } else if (old.matches(".chart")) {
      patchChart(old, fresh);
    } else if (old.matches("input:not([type=file]), select, textarea")) {
      patchField(old, fresh);
    } else {
      patchAttributes(old, fresh, ["open"]);
      patchChildren(old, fresh);
    }
  }

  function patchChart(old, fresh) {
    if (old.dataset.figure === fresh.dataset.figure) return;
    patchAttributes(old, fresh, ["class", "style"]);
    Plotly.react(old, JSON.parse(old.dataset.figure));
  }

  function patchField(old, fresh) {
    const typedIn = old.matches("[type=text], textarea") && old.value !== old.defaultValue;
    const inUse = old === document.activeElement && (typedIn || old.name === lastChanged);
    const value = (inUse ? old : fresh).value;
    patchAttributes(old, fresh, inUse ? ["min", "max", "step", "value"] : []);
    if (old.matches("select")) patchChildren(old, fresh);
    if (old.value !== value) old.value = value;
  }

  function patchAttributes(old, fresh, spared) {
    for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
      const value = fresh.getAttribute(name);
      if (spared.includes(name) || value === old.getAttribute(name)) continue;
      if (value === null) old.removeAttribute(name);
      else old.setAttribute(name, value);
    }
  }

  Shiny.addCustomMessageHandler("ready", (_) => sendNext());
  Shiny.addCustomMessageHandler("save", save);
  Shiny.addCustomMessageHandler("show", ({ part, html, language }) => {
    document.documentElement.lang = language;
    const fresh = Object.assign(document.createElement("template"), { innerHTML: html });
    patchChildren(document.getElementById(part), fresh.content);
  });
  $(document).on("shiny:disconnected", () => document.body.classList.add("disconnected"));

  document.addEventListener("input", ({ target }) => {
    if (target.type === "range") send(target.name, target.value, true);
  });
  document.addEventListener("change", ({ target }) => {
    if (target.type === "file") for (const file of target.files) sendFile(target, file);
    else if (target.type !== "range") send(target.name, target.value);
  });
  document.addEventListener("click", ({ target }) => {
    if (target.matches("button[name]")) send(target.name, target.value);
    if (target.matches("button:is([name=tab], [name=to-fit], [name=example])")) {
      for (const pane of document.querySelectorAll("html, #controls, .output")) pane.scrollTop = 0;
    }
  });
  // A file dropped anywhere is taken, since the browser would otherwise leave the page to show it.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const [file] = event.dataTransfer.files;
    if (!file) return;
    event.preventDefault();
    sendFile(document.querySelector("input[type=file]"), file);
  });
})();
