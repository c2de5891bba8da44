"""The judge: src/judge carries out what is fitted here."""
