namespace Specialized.Problems;

/// <summary>What the searches of one problem have reported, from any thread: for the caller's display, and for a time-out.</summary>
internal sealed class SearchLog(IProgress<SearchProgress>? display)
{
    // Keeping a gap only when the time has grown by this factor keeps the list short.
    private const double Spacing = 1.05;

    private readonly Lock _gate = new();
    private readonly List<(double Seconds, double Gap)> _gaps = [];
    private double _provenShare = double.NaN;
    private double _nearestMargin = double.NaN;
    private int _provenRegions;

    /// <summary>The last report.</summary>
    public SearchProgress? Progress { get; private set; }

    public void Report(TimeSpan elapsed, SearchProgress progress, double provenShare)
    {
        lock (_gate)
        {
            Progress = progress;
            _provenShare = provenShare;
            if (double.IsFinite(progress.Gap) && (_gaps.Count == 0 || elapsed.TotalSeconds > Spacing * _gaps[^1].Seconds))
            {
                _gaps.Add((elapsed.TotalSeconds, progress.Gap));
            }

            display?.Report(progress);
        }
    }

    /// <summary>An attack has come this near to the unsafe set.</summary>
    public void NoteMargin(double margin)
    {
        lock (_gate)
        {
            _nearestMargin = double.IsFinite(margin) ? double.MinNumber(_nearestMargin, Math.Max(margin, 0)) : _nearestMargin;
        }
    }

    /// <summary>A region is done with, and so is all that was reported of it.</summary>
    public void NoteProvenRegion()
    {
        lock (_gate)
        {
            _provenRegions++;
            _provenShare = _nearestMargin = double.NaN;
            _gaps.Clear();
        }
    }

    public Outlook OutlookAt(TimeSpan elapsed)
    {
        lock (_gate)
        {
            var halfTime = _gaps.FindLastIndex(each => each.Seconds <= elapsed.TotalSeconds / 2);
            var gap = _gaps.Count == 0 ? double.NaN : Progress is { Gap: >= 0 and var last } ? last : _gaps[^1].Gap;
            var halfTimeGap = halfTime < 0 ? double.NaN : _gaps[halfTime].Gap;
            return new Outlook(elapsed.TotalSeconds, _provenRegions, _provenShare, _nearestMargin, halfTimeGap, gap);
        }
    }
}
