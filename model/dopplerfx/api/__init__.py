"""The stable interface: `estimate`, `Model`, and the engines behind them."""
