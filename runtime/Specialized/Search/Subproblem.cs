namespace Specialized.Search;

/// <summary>An open part of a search. It is plain data, with no hold on a thread's work space.</summary>
internal abstract record Subproblem
{
    /// <summary>The best lower bound known on what the search minimises here.</summary>
    public double Bound { get; set; } = double.NegativeInfinity;

    /// <summary>How much of its root it stands for, where parts share alike.</summary>
    public double Share { get; set; } = 1;

    /// <summary>In best-first order, the least is explored first.</summary>
    public virtual double Priority => Bound;
}

/// <summary>One thread's means of bounding subproblems.</summary>
internal interface IBounder<T> : IExplainer
{
    /// <summary>Bounds a batch, and marks each subproblem that needs no more work. A <i>lane</i> is a place in the batch.</summary>
    void Bound(ReadOnlySpan<T> batch, Span<bool> isClosed);
}

/// <summary>One thread's means of dividing the subproblems that its bounder has just left open.</summary>
internal interface IBrancher<T>
{
    /// <summary>Adds parts that cover all that the bounder left of a subproblem; false if it cannot be divided.</summary>
    bool TryBranch(int lane, T subproblem, List<T> parts);
}
