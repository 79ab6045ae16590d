namespace Specialized;

public sealed partial class BoundMethod
{
    /// <summary>The bounds trust a solver's floating-point tolerances.</summary>
    internal bool ReliesOnSolverTolerances { get; init; }
}
