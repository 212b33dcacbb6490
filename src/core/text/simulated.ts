/** The request header that marks a made-up visitor of `edgeblocks simulate`. Only `edgeblocks dev` heeds it. */
export const SIMULATED_HEADER = 'edgeblocks-simulated'
