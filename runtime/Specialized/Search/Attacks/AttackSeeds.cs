namespace Specialized.Search;

/// <summary>The latest inputs at which a proof struggled: good places for an attack to start. Shared between threads.</summary>
internal sealed class AttackSeeds
{
    private const int Capacity = 256;

    private readonly LinkedList<double[]> _points = new();
    private readonly Lock _gate = new();

    public void Add(double[] point)
    {
        lock (_gate)
        {
            if (_points.Count == Capacity)
            {
                _points.RemoveFirst();
            }

            _points.AddLast(point);
        }
    }

    public double[]? Take()
    {
        lock (_gate)
        {
            var latest = _points.Last;
            if (latest is not null)
            {
                _points.Remove(latest);
            }

            return latest?.Value;
        }
    }
}
