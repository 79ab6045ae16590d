namespace Specialized;

/// <summary>A property that <see cref="Network.Assert"/> was given is not proven.</summary>
public sealed class PropertyFailedException : Exception
{
    internal PropertyFailedException(string network, Result result)
        : base(string.Join("; ", [$"The property of {network} is not shown: {result}", .. result.Advice])) => Result = result;

    /// <summary>The verdict, with any counterexample.</summary>
    public Result Result { get; }
}
