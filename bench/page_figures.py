"""The page in Chromium: how soon it answers and stops, and its engine's speed beside the command's."""

import os
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from measuring import BUILD, HELPER, PAIR, TEXT_TRACES, ZIPF, cachechain, measure, row, write_text_trace

TURNS = 5

# Runs before the page's own script. It notes when the frame with the first answer has been drawn.
WATCH_FIRST_ANSWER = """
window.firstAnswer = new Promise((resolve) => {
  new MutationObserver(() => {
    if (document.querySelector(".answer .decimal")) {
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
    }
  }).observe(document, { childList: true, subtree: true });
});
window.millisecondsUntil = (act, isDone) => new Promise((resolve) => {
  const start = performance.now();
  const observer = new MutationObserver(() => {
    if (isDone()) {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    }
  });
  observer.observe(document, { childList: true, subtree: true, characterData: true, attributes: true });
  act();
});
"""

MOVE_SLIDER = """([label, place]) => {
  const slider = document.querySelector(`input[type=range][aria-label^="${label}"]`);
  const answer = () => document.querySelector(".description")?.textContent;
  const before = answer();
  const move = () => {
    slider.value = place;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  return millisecondsUntil(move, () => answer() && answer() !== before);
}"""

RUN_COMMAND = """() => {
  const before = document.querySelector(".run");
  const run = () => document.querySelector(".prompt button").click();
  return millisecondsUntil(run, () => document.querySelector(".run") !== before);
}"""

STOP = """() => millisecondsUntil(
  () => document.querySelector(".status button").click(),
  () => document.querySelector(".status").textContent.includes("Stopped"),
)"""


def opened(browser: Browser, address: str) -> Page:
    """In a context of its own, so that nothing is left compiled from the turn before."""
    page = browser.new_page()
    page.add_init_script(WATCH_FIRST_ANSWER)
    page.goto(address)
    return page


def spread(milliseconds: list[float]) -> str:
    return f"{statistics.median(milliseconds):.0f} ms, at most {max(milliseconds):.0f} ms"


def answers(browser: Browser, address: str) -> None:
    firsts: list[float] = []
    moves: list[float] = []
    other_moves: list[float] = []
    for _ in range(TURNS):
        page = opened(browser, address)
        firsts.append(page.evaluate("firstAnswer"))
        moves += [page.evaluate(MOVE_SLIDER, ["Delivery", place]) for place in (*range(0, 50, 5), 40)]
        # These also start a new curve. The pair goes to 4 contents, and to a capacity of 1.
        other_moves += [
            page.evaluate(MOVE_SLIDER, move)
            for move in (["Contents", 2], ["Contents", 1], ["Capacity", 0], ["Capacity", 1])
        ]
        page.context.close()
    row("The page's first answer, from opening the file", spread(firsts))
    row("A new answer, from moving the delivery's slider", spread(moves))
    row("The same for the contents and the capacity", spread(other_moves))


def command_milliseconds(page: Page, line: str) -> float:
    page.get_by_role("textbox", name="Command").fill(line)
    milliseconds = float(page.evaluate(RUN_COMMAND))
    if "Exit status 0" not in page.locator(".run .remark").first.inner_text():
        raise SystemExit(f"{line} failed in the page:\n{page.locator('.run').first.inner_text()}")
    return milliseconds


def beside_command(browser: Browser, address: str, work: str, line: str, trace: Path | None = None) -> None:
    """The page and the command take turns. Each turn has a new page, as a user's first run has."""
    pairs = []
    for _ in range(TURNS):
        page = opened(browser, address)
        page.evaluate("firstAnswer")
        page.get_by_role("link", name="Command").click()
        if trace:
            page.locator("input[type=file]").set_input_files(trace)
        ours = command_milliseconds(page, line.format(trace=trace and trace.name)) / 1000
        page.context.close()
        pairs.append((ours, cachechain(line.format(trace=trace), runs=1).wall))
    in_page, native = (statistics.median(times) for times in zip(*pairs, strict=True))
    ratio = statistics.median(one / other for one, other in pairs)
    row(work, f"{in_page:.2f} s", f"the command {native:.2f} s; {ratio:.1f} times as long")


def stopping(browser: Browser, address: str) -> None:
    page = opened(browser, f"{address}#command")
    stops: list[float] = []
    nexts: list[float] = []
    for _ in range(TURNS):
        page.get_by_role("textbox", name="Command").fill("simulate --requests 1e10 --replications 100")
        page.get_by_role("button", name="Run", exact=True).click()
        page.get_by_role("button", name="Stop").wait_for()
        stops.append(page.evaluate(STOP))
        nexts.append(command_milliseconds(page, f"solve {PAIR}"))
    page.context.close()
    row("Stopping a long simulation", spread(stops), f"the next answer after {spread(nexts)}")


def figures() -> None:
    built = subprocess.run([BUILD.parent / "scripts" / "web"], stdout=subprocess.PIPE, text=True, check=True)
    file = Path(built.stdout.strip())
    address = file.as_uri()
    row("The page's file", f"{file.stat().st_size / 1e6:.1f} million bytes")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"),
            args=["--disable-background-networking", "--disable-component-update", "--disable-quic"],
        )
        answers(browser, address)
        stopping(browser, address)
        replay = "replay {trace} --capacity 1e5"
        binary = Path(folder) / "zipf.oracleGeneral.bin"
        measure([HELPER, "trace", str(binary), "5e6"], runs=1)
        beside_command(browser, address, "Replaying 5 million requests as oracleGeneral", replay, binary)
        for form in TEXT_TRACES:
            text = Path(folder) / "trace.txt"
            write_text_trace(text, form)
            beside_command(browser, address, f"Replaying 5 million requests as {form}", replay, text)
        beside_command(browser, address, "One LRU, N 1,000,000", f"solve --contents 1e6 --capacity 1e5 {ZIPF}")
        chain = f"solve --policy fifo --contents 10 --capacity 3 {ZIPF} {PAIR} --threads 1"
        beside_command(browser, address, "Chain of two FIFO, N 10, C 3", chain)
        simulation = f"simulate {PAIR} --requests 1e6 --replications 32 --threads 1"
        beside_command(browser, address, "Sampling the classroom case", simulation)
