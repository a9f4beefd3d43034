import funqy from "funqy/vitest";
import { defineConfig } from "vitest/config";

export default defineConfig({ plugins: [funqy()] });
