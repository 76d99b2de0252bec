"""What a loop works with. Knows nothing of the QAP."""
