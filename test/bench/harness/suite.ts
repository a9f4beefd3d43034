export interface Options {
  isQuick: boolean;
  isChosen(name: string): boolean;
}

export interface Suite {
  title: string;
  /** What `--only` can choose among. */
  names: string[];
  /** Programs that must be installed. */
  programs: string[];
  /** Gives Markdown. A wrong answer throws; a missed target does not. */
  run(options: Options): Promise<string>;
}
