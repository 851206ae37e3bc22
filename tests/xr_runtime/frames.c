// The session's frames.

#include "xr_runtime/runtime.h"

XrResult xrBeginSession(XrSession session, const XrSessionBeginInfo *beginInfo)
{
    INSIST(rt.state == XR_SESSION_STATE_READY && !rt.running, XR_ERROR_SESSION_NOT_READY);
    rt.running = true;
    return XR_SUCCESS;
}

XrResult xrEndSession(XrSession session)
{
    INSIST(rt.state == XR_SESSION_STATE_STOPPING && rt.running, XR_ERROR_SESSION_NOT_STOPPING);
    rt.running = false;
    change_state(XR_SESSION_STATE_IDLE);
    change_state(XR_SESSION_STATE_EXITING);
    return XR_SUCCESS;
}

XrResult xrWaitFrame(XrSession session, const XrFrameWaitInfo *frameWaitInfo, XrFrameState *frameState)
{
    INSIST(rt.running && !rt.waited, XR_ERROR_SESSION_NOT_RUNNING);
    script.time += 1 / script.hertz;
    rt.display_time = FIRST_TIME + llround(script.time * 1e9);
    rt.waited = true;
    rt.synced = false;
    frameState->predictedDisplayTime = rt.display_time;
    frameState->predictedDisplayPeriod = llround(1e9 / script.hertz);
    frameState->shouldRender = rt.state != XR_SESSION_STATE_READY && !script.unseen;
    return XR_SUCCESS;
}

// An instance is lost in the middle of a frame, without warning.
XrResult xrBeginFrame(XrSession session, const XrFrameBeginInfo *frameBeginInfo)
{
    INSIST(rt.waited && !rt.begun, XR_ERROR_CALL_ORDER_INVALID);
    rt.waited = false;
    rt.begun = true;
    rt.lost = script.upset == LOSE_INSTANCE;
    script.upset = rt.lost ? NO_UPSET : script.upset;
    return XR_SUCCESS;
}

static bool is_whole(const XrSwapchainSubImage *image, uint32_t eye)
{
    const XrRect2Di *area = &image->imageRect;
    return image->swapchain->released >= 0 && image->imageArrayIndex == eye && area->offset.x == 0 &&
           area->offset.y == 0 && area->extent.width == SCRIPT_WIDTH && area->extent.height == SCRIPT_HEIGHT;
}

static XrResult check_view(const XrCompositionLayerProjectionView *view, uint32_t eye)
{
    XrPosef pose = eye_pose((int)eye, rt.display_time);
    XrFovf fov = eye_fov((int)eye);
    const XrCompositionLayerDepthInfoKHR *depth = view->next;
    INSIST(view->pose.position.x == pose.position.x && view->pose.position.z == pose.position.z &&
               view->pose.orientation.y == pose.orientation.y,
           XR_ERROR_POSE_INVALID);
    INSIST(view->fov.angleLeft == fov.angleLeft && view->fov.angleUp == fov.angleUp,
           XR_ERROR_VALIDATION_FAILURE);
    INSIST(is_whole(&view->subImage, eye), XR_ERROR_SWAPCHAIN_RECT_INVALID);
    INSIST(!depth || (rt.depth_enabled && is_whole(&depth->subImage, eye) &&
                      depth->minDepth < depth->maxDepth && depth->nearZ != depth->farZ),
           XR_ERROR_VALIDATION_FAILURE);
    return XR_SUCCESS;
}

static XrResult take_layer(const XrCompositionLayerProjection *layer)
{
    INSIST(layer->type == XR_TYPE_COMPOSITION_LAYER_PROJECTION && layer->viewCount == 2 && layer->space->type,
           XR_ERROR_LAYER_INVALID);
    INSIST(!layer->views[0].next == !layer->views[1].next, XR_ERROR_VALIDATION_FAILURE);
    INSIST(check_view(&layer->views[0], 0) == XR_SUCCESS && check_view(&layer->views[1], 1) == XR_SUCCESS,
           XR_ERROR_LAYER_INVALID);
    INSIST(!script.keeps_images || keep_images(layer->views), XR_ERROR_RUNTIME_FAILURE);
    script.has_depth = layer->views[0].next;
    script.pictures++;
    rt.chains[0].released = rt.chains[1].released = -1;
    return XR_SUCCESS;
}

// The session is shown only once it has ended a frame.
XrResult xrEndFrame(XrSession session, const XrFrameEndInfo *frameEndInfo)
{
    INSIST(rt.begun, XR_ERROR_CALL_ORDER_INVALID);
    INSIST(frameEndInfo->displayTime == rt.display_time, XR_ERROR_TIME_INVALID);
    INSIST(frameEndInfo->environmentBlendMode == XR_ENVIRONMENT_BLEND_MODE_OPAQUE,
           XR_ERROR_ENVIRONMENT_BLEND_MODE_UNSUPPORTED);
    INSIST(frameEndInfo->layerCount <= 1, XR_ERROR_LAYER_LIMIT_EXCEEDED);
    rt.begun = false;
    script.frames++;
    if (rt.state == XR_SESSION_STATE_READY) {
        change_state(XR_SESSION_STATE_SYNCHRONIZED);
        change_state(XR_SESSION_STATE_VISIBLE);
    }
    return frameEndInfo->layerCount
               ? take_layer((const XrCompositionLayerProjection *)frameEndInfo->layers[0])
               : XR_SUCCESS;
}
