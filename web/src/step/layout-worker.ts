// Graphviz in a thread of its own, since routing a few hundred arrows can take a second.

import { instance } from "@viz-js/viz";

self.onmessage = async ({ data }: MessageEvent<string>) => {
  try {
    self.postMessage({ drawn: (await instance()).renderJSON(data, { engine: "neato" }) });
  } catch (cause) {
    self.postMessage({ problem: String(cause) });
  }
};
