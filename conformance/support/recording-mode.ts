/** `--record` was given: a suite saves what the real engine answers, where it would otherwise compare it with what is saved. */
export const RECORDING = Boolean(process.env.TICK2FLUX_RECORD);
