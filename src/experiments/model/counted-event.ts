/** What a view sends to a counter. Its times are milliseconds since 1970. */
export type CountedEvent =
  | {
      type: 'exposure'
      time: number
      goal: string
      experiment: string
      arm: string
      segment: string
      allocation: string
    }
  | { type: 'goal'; time: number; goal: string; value: number }
