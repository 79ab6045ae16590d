namespace Specialized.Search;

/// <summary>What all the searches of one region share.</summary>
/// <param name="Problem">The network and the budget.</param>
/// <param name="Region">The region.</param>
/// <param name="Unsafe">What is still to be refuted on it.</param>
/// <param name="Sink">Where the proof goes, if anywhere.</param>
internal sealed record SearchContext(Problem Problem, Region Region, Formula Unsafe, IProofSink? Sink = null)
{
    public Goal Goal => field ??= new Goal(Region, Unsafe);

    public AttackSeeds Seeds { get; } = new();
}

/// <summary>A search of one region that can be run in turns with others.</summary>
internal interface IRegionSearch
{
    const string WithinRounding =
        "the network comes within rounding error of the unsafe set, and no input was found that is certainly inside it";

    SearchProgress Progress { get; }

    /// <inheritdoc cref="Outlook.ProvenShare"/>
    double ProvenShare { get; }

    /// <summary>Does about so many multiply-adds' worth of work. Null while it can go on; Unknown once it cannot.</summary>
    Result? Advance(double effort, int threads);
}
