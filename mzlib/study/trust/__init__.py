"""The paper's claims, and a case by each kernel method."""
