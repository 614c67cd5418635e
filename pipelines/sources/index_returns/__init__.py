"""Returns of stock and bond indices: the Thrift Savings Plan's funds, or Kenneth French's library."""
