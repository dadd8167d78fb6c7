// The `neovim` package imports winston even when given a logger, and it would triple that package's share of the bundle.
export {};
