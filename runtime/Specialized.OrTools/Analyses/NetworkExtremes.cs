using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// Exact extremes of a piecewise-linear network, with the inputs that reach them. A time limit gives the bounds found
/// so far.
/// </summary>
public static class NetworkExtremes
{
    /// <summary>
    /// Each output's least and greatest value on a property's input set. Its conditions on outputs are ignored.
    /// </summary>
    /// <param name="network">The network.</param>
    /// <param name="property">Gives the input set.</param>
    /// <param name="algorithm">
    /// <see cref="MipVerify"/> unless given, or <see cref="Sherlock"/> or <see cref="BaB"/>; it has the tolerance.
    /// </param>
    /// <param name="options">The time limit, threads and seed.</param>
    /// <param name="cancellation">Ends the search with <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">
    /// The property does not fit the network, or its input set is unbounded or empty.
    /// </exception>
    /// <exception cref="NotApplicableException">
    /// The algorithm finds no ranges, does not take this network or arithmetic, or reaches one of its limits.
    /// </exception>
    public static IReadOnlyList<OutputRange> Ranges(
        this Network network,
        Property property,
        Algorithm? algorithm = null,
        VerifyOptions? options = null,
        CancellationToken cancellation = default) =>
        Analyse(network, property, options, "range", problem => RangeAnalysis.Run(problem, algorithm ?? new MipVerify()), cancellation);

    /// <summary>Each output's least and greatest value on a bounded set of inputs.</summary>
    /// <inheritdoc cref="Ranges(Network, Property, Algorithm, VerifyOptions, CancellationToken)"/>
    public static IReadOnlyList<OutputRange> Ranges(
        this Network network,
        ConvexSet inputSet,
        Algorithm? algorithm = null,
        VerifyOptions? options = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(network);
        var anyOutputs = new HalfSpace([.. Enumerable.Repeat(1.0, network.OutputCount)], 0);
        return network.Ranges(Property.Create(inputSet, anyOutputs), algorithm, options, cancellation);
    }

    /// <summary>The largest ball round a point on which the outputs are never unsafe.</summary>
    /// <param name="network">The network.</param>
    /// <param name="property">Gives the unsafe outputs, and the centre unless that is given.</param>
    /// <param name="ball">The centre, norm and tolerance.</param>
    /// <param name="options">The time limit, threads and seed.</param>
    /// <param name="cancellation">Ends the search with <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="InputException">
    /// The property or the centre does not fit the network, or the input set is unbounded or empty.
    /// </exception>
    /// <exception cref="NotApplicableException">
    /// The search does not take this network, property or arithmetic, or reaches one of its limits.
    /// </exception>
    public static SafeBall LargestSafeBall(
        this Network network,
        Property property,
        BallOptions? ball = null,
        VerifyOptions? options = null,
        CancellationToken cancellation = default) =>
        Analyse(network, property, options, "radius", problem => RadiusAnalysis.Run(problem, ball ?? new BallOptions()), cancellation);

    private static T Analyse<T>(
        Network network,
        Property property,
        VerifyOptions? options,
        string name,
        Func<Problem, T> analyse,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(property);
        using var problem = network.Pose(property, options ?? new VerifyOptions(), cancellation);
        try
        {
            var found = analyse(problem);
            cancellation.ThrowIfCancellationRequested();
            return found;
        }
        catch (UndecidedException undecided)
        {
            throw new NotApplicableException(name, undecided.Message + ".");
        }
    }
}
