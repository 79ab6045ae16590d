namespace Specialized;

/// <summary>An algorithm or bounding method does not take a network, property or arithmetic. The message says why.</summary>
public sealed class NotApplicableException : NotSupportedException
{
    internal NotApplicableException(string method, string reason)
        : base($"{method} does not apply: {reason}")
    {
    }
}
