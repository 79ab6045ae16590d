namespace Specialized;

public sealed partial class Network
{
    /// <summary>
    /// Each output's least and greatest value on a property's input set, by <see cref="Auto"/>. Whatever stops it, it gives the
    /// brackets found so far.
    /// </summary>
    /// <param name="property">Gives the input set. Its conditions on outputs are ignored.</param>
    /// <param name="tolerance">How closely to find each value.</param>
    /// <param name="options">The time limit, threads and seed.</param>
    /// <param name="cancellation">Ends the search early.</param>
    /// <exception cref="InputException">The property does not fit the network, or its input set is unbounded or empty.</exception>
    /// <exception cref="NotApplicableException">The arithmetic is float32.</exception>
    public IReadOnlyList<OutputRange> BracketOutputs(
        Property property, double tolerance, VerifyOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(property);
        return new Bracketing(this, options ?? new VerifyOptions(), cancellation).Ranges(property, Options.Positive(tolerance));
    }

    /// <summary>
    /// The largest ball round a point on which the outputs are never unsafe, by <see cref="Auto"/>. Whatever stops it, it gives the
    /// bracket found so far.
    /// </summary>
    /// <param name="property">Gives the unsafe outputs, and the centre unless that is given.</param>
    /// <param name="ball">The centre, norm and tolerance.</param>
    /// <param name="options">The time limit, threads and seed.</param>
    /// <param name="cancellation">Ends the search early.</param>
    /// <exception cref="InputException">The property or the centre does not fit, or the input set is unbounded or empty.</exception>
    /// <exception cref="NotApplicableException">The arithmetic is float32, or the ball cannot leave the input set.</exception>
    public SafeBall BracketRadius(
        Property property, BallOptions? ball = null, VerifyOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(property);
        return new Bracketing(this, options ?? new VerifyOptions(), cancellation).Radius(property, ball ?? new BallOptions());
    }
}
