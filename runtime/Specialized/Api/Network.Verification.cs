using System.Diagnostics;

namespace Specialized;

public sealed partial class Network
{
    /// <summary>Decides whether the property holds.</summary>
    /// <param name="property">What must never happen.</param>
    /// <param name="algorithm">The method; <see cref="Auto"/> unless given.</param>
    /// <param name="options">The time limit, threads, seed and arithmetic.</param>
    /// <param name="cancellation">Ends the search early, with <see cref="Verdict.Unknown"/>.</param>
    /// <exception cref="InputException">The property does not fit the network, or leaves an input unbounded.</exception>
    /// <exception cref="NotApplicableException">The algorithm does not take this network, property or arithmetic.</exception>
    public Result Verify(
        Property property, Algorithm? algorithm = null, VerifyOptions? options = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(property);
        var start = Stopwatch.GetTimestamp();
        using var problem = Pose(property, options ?? new VerifyOptions(), cancellation);
        var result = (algorithm ?? new Auto()).Run(problem);
        return result with { Elapsed = Stopwatch.GetElapsedTime(start) };
    }

    /// <summary>Returns if the property is proven, so it is an assertion in any test framework.</summary>
    /// <exception cref="PropertyFailedException">
    /// It is violated, with the counterexample in the message; or it is undecided, or holds only because its conditions clash.
    /// </exception>
    /// <inheritdoc cref="Verify" path="/exception"/>
    public void Assert(Property property, VerifyOptions? options = null)
    {
        if (Verify(property, options: options) is var result && (result.Verdict != Verdict.Holds || result.IsVacuous))
        {
            throw new PropertyFailedException(Name, result);
        }
    }

    /// <summary>Binds a property to this network, and starts the clock.</summary>
    internal Problem Pose(Property property, VerifyOptions options, CancellationToken cancellation) =>
        new(For(property.Specification, options).Topology, property.Specification, options, cancellation);
}
