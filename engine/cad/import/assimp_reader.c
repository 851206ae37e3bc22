// OBJ and glTF, through Assimp. All the meshes of one node are one part.

#include "base/json.h"
#include "cad/import/reader.h"
#include "cad/import/stl_reader.h"

#include <assimp/cfileio.h>
#include <assimp/cimport.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>
#include <stdlib.h>
#include <string.h>

// The matrices are in single precision.
#define SAME_STRETCH 1e-5

#define SRGB_GAMMA 2.2

// A mesh as it has been made into a shape, for other nodes to use again.
typedef struct made_shape {
    const struct aiNode *node;
    mat3d stretch;
    int shape;
} made_shape;

typedef struct traversal_context {
    import_context *context;
    const mesh_file *file;
    char *alias; // the file's path for Assimp, which goes by the ending
    char *missing_file;
    const struct aiScene *source;
    ARRAY(made_shape) instances;
} traversal_context;

typedef struct opened_file {
    struct aiFile handle;
    bytes content;
    size_t at;
    bool is_borrowed;
} opened_file;

typedef struct affine {
    mat3d linear;
    vec3d shift;
} affine;

static size_t read_items(struct aiFile *handle, char *buffer, size_t size, size_t count)
{
    opened_file *file = (opened_file *)handle;
    size_t available_count = size ? (file->content.size - file->at) / size : 0;
    if (count > available_count) {
        count = available_count;
    }
    memcpy(buffer, file->content.data + file->at, size * count);
    file->at += size * count;
    return count;
}

static size_t tell_place(struct aiFile *handle)
{
    return ((opened_file *)handle)->at;
}

static size_t tell_size(struct aiFile *handle)
{
    return ((opened_file *)handle)->content.size;
}

static enum aiReturn seek(struct aiFile *handle, size_t offset, enum aiOrigin origin)
{
    opened_file *file = (opened_file *)handle;
    size_t place = offset;
    if (origin == aiOrigin_CUR) {
        place += file->at;
    } else if (origin != aiOrigin_SET) {
        place += file->content.size;
    }
    if (place > file->content.size) {
        return aiReturn_FAILURE;
    }
    file->at = place;
    return aiReturn_SUCCESS;
}

static struct aiFile *open_file(struct aiFileIO *system, const char *path, const char *mode)
{
    (void)mode;
    traversal_context *traversal = (traversal_context *)system->UserData;
    opened_file file = {
        {.ReadProc = read_items, .TellProc = tell_place, .FileSizeProc = tell_size, .SeekProc = seek},
        traversal->file->content,
        0,
        strcmp(path, traversal->alias) == 0};
    char *full_path = path_beside(traversal->file->path, path);
    bool is_found =
        file.is_borrowed || sources_read(&traversal->context->files, full_path, &file.content, &(error){""});
    free(full_path);
    if (!is_found && !traversal->missing_file) {
        traversal->missing_file = text_copy(path_name(path));
    }
    if (is_found) {
        return memory_copy(&file, 1, sizeof file);
    }
    return NULL;
}

static void close_file(struct aiFileIO *system, struct aiFile *handle)
{
    (void)system;
    opened_file *file = (opened_file *)handle;
    if (!file->is_borrowed) {
        free(file->content.data);
    }
    free(file);
}

// Empty for the names that Assimp makes up.
static const char *real_name(const struct aiString *name)
{
    bool is_made_up = strncmp(name->data, "nodes[", strlen("nodes[")) == 0 ||
                      strncmp(name->data, "meshes[", strlen("meshes[")) == 0 ||
                      strcmp(name->data, "defaultobject") == 0;
    return is_made_up ? "" : name->data;
}

static const char *name_of(const traversal_context *traversal, const struct aiNode *node)
{
    const char *name = real_name(&node->mName);
    if (*name || node->mNumMeshes == 0) {
        return name;
    }
    return real_name(&traversal->source->mMeshes[node->mMeshes[0]]->mName);
}

// glTF's colours are linear light. Assimp's stand-in material has no name there, and a fixed one in OBJ.
static colour colour_of(const traversal_context *traversal, const struct aiNode *node)
{
    unsigned index = traversal->source->mMeshes[node->mMeshes[0]]->mMaterialIndex;
    bool is_obj = traversal->file->format == CAD_OBJ;
    unsigned stand_in = is_obj ? 0 : traversal->source->mNumMaterials - 1;
    struct aiColor4D diffuse;
    if (index == stand_in || (is_obj && traversal->missing_file) ||
        aiGetMaterialColor(traversal->source->mMaterials[index], AI_MATKEY_COLOR_DIFFUSE, &diffuse) !=
            aiReturn_SUCCESS) {
        return (colour){0};
    }
    const double channels[3] = {diffuse.r, diffuse.g, diffuse.b};
    double exponent = is_obj ? 1 : 1 / SRGB_GAMMA;
    uint8_t levels[3];
    for (int i = 0; i < 3; i++) {
        levels[i] = (uint8_t)lround(UINT8_MAX * pow(fmin(fmax(channels[i], 0), 1), exponent));
    }
    return (colour){levels[0], levels[1], levels[2], UINT8_MAX};
}

static affine placed_under(const affine *parent_placement, const struct aiMatrix4x4 *matrix)
{
    return (affine){{mat_apply(&parent_placement->linear, vec(matrix->a1, matrix->b1, matrix->c1)),
                     mat_apply(&parent_placement->linear, vec(matrix->a2, matrix->b2, matrix->c2)),
                     mat_apply(&parent_placement->linear, vec(matrix->a3, matrix->b3, matrix->c3))},
                    vec_add(parent_placement->shift,
                            mat_apply(&parent_placement->linear, vec(matrix->a4, matrix->b4, matrix->c4)))};
}

static bool is_made_as(const made_shape *instance, const struct aiNode *node, const mat3d *stretch)
{
    return instance->node->mNumMeshes == node->mNumMeshes &&
           memcmp(instance->node->mMeshes, node->mMeshes, node->mNumMeshes * sizeof *node->mMeshes) == 0 &&
           vec_distance(instance->stretch.x, stretch->x) + vec_distance(instance->stretch.y, stretch->y) +
                   vec_distance(instance->stretch.z, stretch->z) <=
               SAME_STRETCH * vec_length(stretch->x);
}

static int shape_of(traversal_context *traversal, const struct aiNode *node, const mat3d *stretch,
                    error *out_error)
{
    for (int i = 0; i < traversal->instances.count && traversal->file->format != CAD_OBJ; i++) {
        if (is_made_as(&traversal->instances.items[i], node, stretch)) {
            return traversal->instances.items[i].shape;
        }
    }
    bool mirrors = vec_dot(vec_cross(stretch->x, stretch->y), stretch->z) < 0;
    triangle_list soup = {0};
    for (unsigned i = 0; i < node->mNumMeshes; i++) {
        const struct aiMesh *source_mesh = traversal->source->mMeshes[node->mMeshes[i]];
        for (const struct aiFace *face = source_mesh->mFaces;
             face && face < source_mesh->mFaces + source_mesh->mNumFaces; face++) {
            if (face->mNumIndices != 3) {
                continue;
            }
            triangle facet;
            for (int k = 0; k < 3; k++) {
                struct aiVector3D corner = source_mesh->mVertices[face->mIndices[mirrors ? 2 - k : k]];
                facet.corners[k] = mat_apply(stretch, vec(corner.x, corner.y, corner.z));
            }
            PUSH(soup, facet);
        }
    }
    PUSH(traversal->instances,
         (made_shape){node, *stretch, import_add_soup(traversal->context, soup, out_error)});
    return LAST(traversal->instances).shape;
}

// Gram-Schmidt splits off the rotation, which a pose takes. What is left of the matrix, its scale and any
// mirror, goes into the shape.
static bool add_part(traversal_context *traversal, const struct aiNode *node, const char *name, int parent,
                     const affine *placement, error *out_error)
{
    const mat3d *linear = &placement->linear;
    vec3d x = vec_unit(linear->x);
    vec3d y = vec_unit(vec_across(linear->y, x));
    if (!(vec_length(vec_cross(x, y)) > 0.5 && vec_length(placement->shift) <= FARTHEST)) {
        return FAIL(out_error, "the placement of \"%s\" flattens it, or is more than 100 km out", name);
    }
    quatd turn = quat_from_mat(&(mat3d){x, y, vec_cross(x, y)});
    mat3d stretch = {quat_unrotate(turn, linear->x), quat_unrotate(turn, linear->y),
                     quat_unrotate(turn, linear->z)};
    cad_node part = {NULL,
                     parent,
                     shape_of(traversal, node, &stretch, out_error),
                     pose_unit(pose_make(turn, placement->shift)),
                     colour_of(traversal, node),
                     false};
    cad_add_node(traversal->context->model, name, part);

    // Exporters give the copies of a part one name in OBJ, which makes one group of them.
    if (part.shape >= 0 && traversal->file->format == CAD_OBJ) {
        import_split_last_part(traversal->context);
    }
    return part.shape >= 0;
}

static bool visit(traversal_context *traversal, const struct aiNode *node, const char *name, int parent,
                  const affine *parent_placement, error *out_error)
{
    affine placement = placed_under(parent_placement, &node->mTransformation);
    if (!node->mParent && node->mNumMeshes == 0 && node->mNumChildren == 1) {
        return visit(traversal, node->mChildren[0], name, parent, &placement, out_error);
    }
    if (node->mNumChildren > 0) {
        parent = cad_add_node(traversal->context->model, name, cad_node_under(parent));
    }
    bool ok = node->mNumMeshes == 0 || add_part(traversal, node, name, parent, &placement, out_error);
    for (unsigned i = 0; i < node->mNumChildren && ok; i++) {
        ok = visit(traversal, node->mChildren[i], name_of(traversal, node->mChildren[i]), parent, &placement,
                   out_error);
    }
    return ok;
}

static bool traverse_scene(traversal_context *traversal, error *out_error)
{
    double triangles = 0;
    for (unsigned i = 0; i < traversal->source->mNumMeshes; i++) {
        triangles += traversal->source->mMeshes[i]->mNumFaces;
    }
    if (triangles > MOST_TRIANGLES_IN_A_FILE) {
        return FAIL(out_error, "it has more triangles than the limit of %d", MOST_TRIANGLES_IN_A_FILE);
    }
    double unit = import_millimetres_per_unit(traversal->context, traversal->file->format);
    affine top = {.linear = {{unit, 0, 0}, {0, unit, 0}, {0, 0, unit}}};
    return visit(traversal, traversal->source->mRootNode, traversal->file->name, traversal->file->parent,
                 &top, out_error);
}

static const char *usual_ending(cad_format format)
{
    if (format == CAD_OBJ) {
        return "obj";
    }
    return format == CAD_GLB ? "glb" : "gltf";
}

static bool explain_refusal(const traversal_context *traversal, error *out_error)
{
    if (traversal->missing_file) {
        return FAIL(out_error, "it needs %s, which is missing or unreadable", traversal->missing_file);
    }
    const char *cause = aiGetErrorString();
    if (strstr(cause, traversal->alias)) {
        cause = "it is not what its name says";
    }
    return FAIL(out_error, "the file is damaged or cut off: %s", cause);
}

bool import_with_assimp(import_context *context, const mesh_file *file, error *out_error)
{
    traversal_context traversal = {.context = context,
                                   .file = file,
                                   .alias = text_format("%s.%s", file->path, usual_ending(file->format))};
    traversal.source = aiImportFileEx(traversal.alias, aiProcess_Triangulate,
                                      &(struct aiFileIO){open_file, close_file, (char *)&traversal});
    bool ok = false;
    if (traversal.source) {
        ok = traverse_scene(&traversal, out_error);
    } else {
        ok = explain_refusal(&traversal, out_error);
    }
    if (ok && traversal.missing_file) {
        cad_warn(context->model, traversal.missing_file,
                 "the model refers to this file, which is missing or unreadable");
    }
    aiReleaseImport(traversal.source);
    free(traversal.instances.items);
    free(traversal.missing_file);
    free(traversal.alias);
    return ok;
}
