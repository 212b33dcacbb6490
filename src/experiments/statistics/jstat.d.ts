declare module 'jstat' {
  const jStat: {
    normal: { cdf(x: number, mean: number, deviation: number): number }
    chisquare: { cdf(x: number, freedom: number): number }
    beta: { sample(alpha: number, beta: number): number }
  }
  export default jStat
}
