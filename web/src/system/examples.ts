import type { Fields } from "../link.ts";

export interface Example {
  name: string;
  fields: Fields;
  /** What its curve shows. */
  lesson: string;
}

export const classroomPair: Example = {
  name: "Two lossy caches",
  fields: { system: "caches", caches: "2", delivery: "0.9", over: "delivery" },
  lesson:
    "Losing a few requests helps. If both caches get every request, they hold the same two " +
    "contents. A request that reaches only one makes them differ, and together they then hold " +
    "all three.",
};

export const examples: Example[] = [
  classroomPair,
  {
    name: "LRU against FIFO",
    fields: {
      system: "caches",
      contents: "8",
      capacity: "3",
      popularity: "zipf:1",
      over: "capacity",
      compare: "policy=lru,fifo,static",
    },
    lesson:
      "LRU evicts the content that was used longest ago, and FIFO the one that was stored first. " +
      "Only LRU learns from hits. A static cache of the most popular contents does better than both.",
  },
  {
    name: "A million contents",
    fields: {
      system: "caches",
      contents: "1000000",
      capacity: "10000",
      popularity: "zipf:0.8",
      over: "capacity",
      values: "100,300,1000,3000,1e4,3e4,1e5,3e5",
    },
    lesson:
      "Under Zipf's law a few contents get many of the requests, so a small cache already helps. " +
      "But most requests go to the long tail, and only a large cache brings the misses down far.",
  },
  {
    name: "The best timeout",
    fields: {
      system: "caches",
      delivery: "0.7",
      "channel-rate": "8",
      "timeout-rate": "1",
      "fallback-rate": "0.5",
      over: "timeout-rate",
    },
    lesson:
      "After a timeout, the user gives up and asks a slow server instead. A long timeout leaves " +
      "lost requests waiting, and a short one gives up on replies that were about to come.",
  },
  {
    name: "Two routers in a row",
    fields: {
      system: "network",
      popularity: "zipf:1",
      strategy: "lcd",
      over: "capacity",
      values: "1:3",
      compare: "strategy=lce,lcd",
    },
    lesson:
      "With lce, a reply leaves a copy at every router, so both hold much the same. With lcd, it " +
      "leaves one only at the next router down, and the two hold more different contents.",
  },
  {
    name: "A video proxy",
    fields: {
      system: "vod",
      videos: "2",
      popularity: "zipf:1",
      blocks: "2",
      capacity: "2",
      bandwidth: "1",
      arrivals: "bernoulli",
      gap: "2",
      over: "capacity",
      values: "1:4",
    },
    lesson:
      "Each viewer asks for one block of a video in each round. With room for all four blocks, " +
      "every request is a hit.",
  },
];
