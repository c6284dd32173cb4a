// Takes dropped files, and follows an audit's progress. The page works without it.
const MILLISECONDS_BETWEEN_LOOKS = 300;
const byId = (id) => document.getElementById(id);
const megabytes = (bytes) => `${Math.ceil(bytes / 1e6).toLocaleString("en")} MB`;

function showProblem(words) {
  const item = document.createElement("li");
  item.textContent = words;
  byId("problems").querySelector("ul").replaceChildren(item);
  byId("problems").hidden = false;
}

// The server holds to the same limits. This only spares the wait.
function tooLarge(files, { mostEach, mostInAll }) {
  const large = files.find((file) => file.size > mostEach);
  if (large) return `${large.name} has ${megabytes(large.size)}, and the limit on a file is ${megabytes(mostEach)}.`;
  const sum = files.reduce((bytes, file) => bytes + file.size, 0);
  return sum > mostInAll ? `The files have ${megabytes(sum)}, and the limit is ${megabytes(mostInAll)} at once.` : "";
}

function takeDrops(form) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const showDragging = (isOn) => document.body.classList.toggle("is-dragging", isOn);
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showDragging(true);
  });
  addEventListener("dragleave", () => showDragging(false));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showDragging(false);
    if ([...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
      showProblem("That is a folder. Open it, and drop the files that it holds.");
      return;
    }
    form.elements.file.files = event.dataTransfer.files;
    form.requestSubmit();
  });
  form.addEventListener("submit", (event) => {
    const problem = tooLarge([...form.elements.file.files], form.dataset);
    if (problem) {
      event.preventDefault();
      showProblem(problem);
    } else {
      byId("sending").textContent = "Reading…";
    }
  });
  addEventListener("pageshow", () => byId("sending").replaceChildren());
}

function showStep({ words, file, done, total }) {
  if (byId("words").textContent !== words) byId("words").textContent = words;
  byId("count").textContent = total ? `${done} of ${total}` : "";
  if (total) Object.assign(byId("bar"), { max: total, value: done });
  else byId("bar").removeAttribute("value");
  if (byId("skip")) Object.assign(byId("skip"), { value: file, disabled: file === null });
}

async function follow(address) {
  let answer;
  try {
    answer = await fetch(address);
  } catch {
    byId("words").textContent = "The server has stopped. Run exactverify serve again.";
    byId("bar").hidden = true;
    return;
  }
  const step = answer.ok ? await answer.json() : { is_idle: true };
  if (step.is_idle) {
    history.scrollRestoration = "manual"; // Else the report would open at its top, not at the corrected table.
    location.reload();
    return;
  }
  showStep(step);
  setTimeout(follow, MILLISECONDS_BETWEEN_LOOKS, address);
}

addEventListener("pagehide", () => {
  if (!byId("working")) history.scrollRestoration = "auto";
});
if (byId("send")) takeDrops(byId("send"));
if (byId("working")) follow(byId("working").dataset.address);
