// The host's own listing, of a folder made here.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { bundleScript } from "../../../../components/host/script";
import { parseCatalogues } from "../../../../components/resources/backup/catalogue";
import { parseManifest } from "../../../../components/resources/backup/manifest";
import manifest from "./fixtures/manifest-1.json";

test("a listing has all that is read of a manifest, and does not grow with the number of tables", () => {
  const folder = mkdtempSync(path.join(tmpdir(), "galerakit-"));
  const list = (count: number) => {
    const files = Array.from({ length: count }, () => manifest.files[0]);
    mkdirSync(path.join(folder, "backups", manifest.id), { recursive: true });
    const file = path.join(folder, "backups", manifest.id, "manifest.json");
    writeFileSync(file, JSON.stringify({ ...manifest, files, later: [1] }, null, 2));
    const input = `${bundleScript("resources/backup/sh/observe.sh")}\nprint_catalogue '${folder}'\n`;
    return execFileSync("bash", { input, encoding: "utf8" });
  };
  try {
    const listing = list(1);
    expect(list(5000)).toBe(listing);
    expect(listing).toContain('"later": [1]');
    expect(parseCatalogues("r1", listing)[0].backups).toEqual([parseManifest(JSON.stringify(manifest))]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
