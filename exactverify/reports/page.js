// Copies the queries, and sorts and filters the index of files. The report reads well without it.
document.documentElement.classList.add("has-script");

async function copy(button) {
  const paragraph = document.getElementById(button.dataset.copies);
  const status = button.nextElementSibling;
  try {
    await navigator.clipboard.writeText(paragraph.textContent);
    status.textContent = "Copied.";
  } catch {
    paragraph.closest("details").open = true;
    getSelection().selectAllChildren(paragraph);
    const isCopied = document.execCommand("copy");
    status.textContent = isCopied ? "Copied." : "The paragraph is selected: copy it with your keyboard.";
  }
}

// Not every browser opens a folded part to show the target of a link.
function reveal(fragment) {
  const target = document.getElementById(fragment.slice(1));
  if (!target) return;
  for (let part = target; part; part = part.parentElement) {
    if (part.tagName === "DETAILS") part.open = true;
  }
  target.scrollIntoView({ block: target.matches("button, span") ? "center" : "start", inline: "nearest" });
  target.focus({ preventScroll: true });
}

function makeSortable(index) {
  const body = index.tBodies[0];
  const heads = [...index.tHead.rows[0].cells];
  const key = (row, column) => row.cells[column].textContent.replaceAll(",", "");
  heads.forEach((head, column) => {
    head.querySelector("button").addEventListener("click", () => {
      const before = head.getAttribute("aria-sort");
      const isRising = before ? before === "descending" : column === 0;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", isRising ? "ascending" : "descending");
      const order = (a, b) => key(a, column).localeCompare(key(b, column), "en", { numeric: true });
      body.append(...[...body.rows].sort((a, b) => (isRising ? order(a, b) : order(b, a))));
    });
  });
  document.querySelector("#filter").addEventListener("input", (event) => {
    const wanted = event.target.value.toLowerCase();
    for (const row of body.rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
  });
}

for (const button of document.querySelectorAll("[data-copies]")) {
  button.addEventListener("click", () => copy(button));
}
document.querySelectorAll("#index").forEach(makeSortable);
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
