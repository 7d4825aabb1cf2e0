"""What the user asks for, checked once and typed from then on."""
