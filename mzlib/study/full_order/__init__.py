"""Settings → full_order.nc"""
