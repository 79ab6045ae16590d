namespace Specialized.Numerics;

/// <summary>Ends an analysis from deep inside with <see cref="Verdict.Unknown"/>; the message is the reason.</summary>
internal sealed class UndecidedException(string reason) : Exception(reason);
