import { testFaults } from "./faults.ts";
import { mockedInflux } from "./mocked.ts";

testFaults(mockedInflux);
