// The two functions that the engine imports, in the form of an Emscripten library.
// base/src/libraries/browser/browser.cpp calls them, and web/src/engine/worker.ts sets Module.ask.
addToLibrary({
  $lastAnswer: "null",
  browser_ask__deps: ["$lastAnswer"],
  browser_ask: (service, serviceLength, first, firstLength, second, secondLength) => {
    lastAnswer = Module.ask(
      HEAPU8.subarray(service, service + serviceLength),
      HEAPU8.subarray(first, first + firstLength),
      HEAPU8.subarray(second, second + secondLength),
    );
    return lastAnswer.length;
  },
  browser_copy_answer__deps: ["$lastAnswer"],
  browser_copy_answer: (place) => HEAPU8.set(lastAnswer, place),
});
