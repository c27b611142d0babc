// Servers and a headless Chromium for the console's tests.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const ALMAGEST = fileURLToPath(new URL("../../../../bin/almagest", import.meta.url));

export const almagest = (...parameters) => execFileSync(ALMAGEST, parameters, { stdio: "pipe" });

/** Starts a server on free ports, and gives the address of its HTTP port once it has printed that. */
export async function serve(...parameters) {
  const server = spawn(ALMAGEST, [...parameters, "--port", "0"]);
  const ended = once(server, "exit");
  let output = "";
  const url = await new Promise((resolve, reject) => {
    const read = (text) => {
      output += text;
      const found = output.match(/ is at (https?:\/\/[\d.]+:\d+)\D/);
      if (found) {
        resolve(found[1]);
      }
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    ended.then(() => reject(new Error(output)));
  });
  return { url, output, stop: () => (server.kill(), ended) };
}

export function launchBrowser() {
  const executablePath =
    process.env.CHROMIUM ??
    execFileSync("sh", ["-c", "command -v chromium || command -v google-chrome"]).toString().trim();
  return chromium.launch({ executablePath });
}
