"""full_order.nc → kernel shards"""
