import { writeFileAtomically } from "../../cli/files/write.ts";
import { PAGES } from "./pages.ts";

for (const [path, generate] of Object.entries(PAGES)) writeFileAtomically(path, await generate());
