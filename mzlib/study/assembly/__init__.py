"""Kernel shards → memory.nc and decay.nc"""
