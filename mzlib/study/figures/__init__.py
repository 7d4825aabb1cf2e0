"""Results → figures"""
